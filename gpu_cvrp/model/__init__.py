"""What a problem and a solution are, in the user's units, with no file and no search."""
