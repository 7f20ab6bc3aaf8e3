"""The paper's experiment: its design, its runs, its statistics and its report."""
