"""The journal, the result file and its lock; in `tables`, what is printed from the file."""
