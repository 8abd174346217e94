"""Run the named benchmarks, or all of them."""

import os
import sys
from importlib import import_module

BENCHMARKS = (
    "acartia",
    "acartia_variants",
    "runner",
    "engine",
    "ode",
    "trait",
    "trait12",
    "regime",
    "continuation",
    "karev",
    "column",
    "scaling",
    "tables",
    "typed",
    "stochastic",
    "typed_regime",
    "varied",
    "stiff",
)

# Comparisons are per core.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(BENCHMARKS)}")
for name in sys.argv[1:] or BENCHMARKS:
    import_module(f"benchmarks.{name}").main()
