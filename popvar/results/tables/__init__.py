"""The tables and maps that are printed from a result file."""
