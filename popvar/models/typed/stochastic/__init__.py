"""The `stochastic` analysis: a model's processes, event by event."""
