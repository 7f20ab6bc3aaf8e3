"""Where the work runs: which back end, which instances together, which machine."""
