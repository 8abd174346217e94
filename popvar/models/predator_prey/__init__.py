"""The one system behind both of Morozov's predator-prey models.

Prey classes z and a predator B, with Z = Σz and g = B / (1 + b·Σ s·z):

    dz/dt = (1 − Z/K)·M z + L z − g·a·z,        dB/dt = ω·g·Σ a·z − δ·B.

A model supplies the birth matrix M, attack rates a, saturation weights s and any mixing L.
"""
