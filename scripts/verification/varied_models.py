"""`vary` on random consumers with two stages, against a plain twin on a fine even grid."""

from typing import Any

import numpy as np

from scripts.verification._tally import tally
from tests.language import vary_twin
from tests.support import compute

CASES = 200


def judge(case: dict[str, Any], _: np.random.Generator) -> tuple[str, str]:
    found = compute(**vary_twin.config_of(case))
    kind = "mutation" if "mutation" in case["line"] else case["line"]["inheritance"]
    if found["status"]:
        return "undecided", f"{kind}, status {found['status']}"
    rough, exact = vary_twin.solve(case), vary_twin.solve(case, 2 * vary_twin.POINTS - 1)
    error = abs(vary_twin.finals(found) / exact - 1).max()
    if error > 1e-6 and abs(rough / exact - 1).max() > error / 2:
        return "unclear", kind
    return "right" if error <= 1e-6 else "wrong", f"{kind}, off by {error:.1e}"


def main(cases: int, seed: int) -> bool:
    return tally("Varied models", cases, seed, vary_twin.draw_case, judge)
