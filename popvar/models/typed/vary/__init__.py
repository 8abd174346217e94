"""The config's `vary`: a typed model whose individuals differ in some parameters."""
