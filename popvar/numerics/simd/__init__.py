"""The lane type, elementary functions, random numbers, compiling and its cache."""
