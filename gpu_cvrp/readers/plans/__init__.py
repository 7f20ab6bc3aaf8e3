"""How does a plan that was written earlier come back in? Start at `earlier`, or at `checking`."""
