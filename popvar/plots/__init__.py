"""Figures from result files and feeding trials."""
