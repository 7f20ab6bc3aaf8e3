"""The hybrid, with one team for each offspring. Start at `stages`."""
