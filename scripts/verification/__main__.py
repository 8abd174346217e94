"""Run the named checks, or all of them. A check is a module with `main(cases, seed) -> bool`."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

CHECKS = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

parser = argparse.ArgumentParser("scripts/verify", description="Long checks against brute force.")
parser.add_argument("checks", nargs="*", metavar="CHECK", help=f"any of {', '.join(CHECKS)}")
parser.add_argument("--cases", type=int, help="random cases for each check, in place of its own")
parser.add_argument("--seed", type=int, default=0)
options = parser.parse_args()
if unknown := set(options.checks) - set(CHECKS):
    parser.error(f"no check {', '.join(sorted(unknown))}; choose from {', '.join(CHECKS)}")
failed = []
for name in options.checks or CHECKS:
    check = import_module(f"{__package__}.{name}")
    if not check.main(options.cases or check.CASES, options.seed):
        failed.append(name)
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
