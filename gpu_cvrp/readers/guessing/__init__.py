"""What the titles and the cells of a sheet suggest that its columns are."""
