"""The journal, the result file, and tables made from it."""
