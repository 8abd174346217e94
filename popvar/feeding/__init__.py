"""Statistics of users' feeding measurements, and the reading of their tables."""
