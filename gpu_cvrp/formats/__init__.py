"""What files mean: readers give the model, and writers take it."""
