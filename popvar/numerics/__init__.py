"""Numerical methods. Nothing here knows any biology."""
