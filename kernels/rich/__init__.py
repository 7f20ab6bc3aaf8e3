"""The hybrid for rich problems: its own step, between the hybrid's other stages."""
