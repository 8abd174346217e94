"""The model contract, the registry, and one folder for each model."""
