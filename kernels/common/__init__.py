"""What both algorithms stand on: teams, tables, streams, the problem, tours and crossovers."""
