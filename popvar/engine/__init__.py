"""Cutting the grid into blocks and running them."""
