"""Flows, the explicit and the stiff stepper, and Poincaré sections."""
