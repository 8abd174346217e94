"""Following curves, and test functions for special points."""
