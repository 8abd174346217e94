"""Sobol indices from the result of a Saltelli design, and what is printed about them."""
