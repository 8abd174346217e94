"""Reading and checking a config; the grid of runs; seeds."""
