"""The paper's GA, with one thread for each offspring. Start at `stages`."""
