"""An experiment runner for population models in which individuals differ."""

__version__ = "0.1.0"
