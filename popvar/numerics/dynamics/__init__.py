"""Equilibria, attractors, multipliers and Lyapunov exponents, of any flow or map."""
