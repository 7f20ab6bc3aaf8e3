"""How a solution is shown."""
