"""`equilibrium` on random food webs, against SciPy's root finder from many starts on every face."""

import warnings
from itertools import product

import numpy as np
from scipy.optimize import root

from scripts.verification._tally import tally
from scripts.verification._webs import Web, draw_web
from tests.language.support import run

CASES = 200
STARTS = 120


def brute_force(web: Web, random: np.random.Generator) -> list[np.ndarray]:
    found = [np.zeros(web.size)]
    for present in map(np.array, list(product([False, True], repeat=web.size))[1:]):

        def placed(logs: np.ndarray, present: np.ndarray = present) -> np.ndarray:
            x = np.zeros(web.size)
            x[present] = np.exp(np.clip(logs, -40, 40))
            return x

        for start in random.uniform(-6, 4, (STARTS, present.sum())):
            answer = root(lambda u, on=present: web.per_head(placed(u))[on], start, tol=1e-12)
            x = placed(answer.x)
            is_root = abs(answer.fun).max() < 1e-10 and abs(answer.x).max() < 20
            if is_root and not any(np.allclose(x, other, 1e-5, 0) for other in found):
                found.append(x)
    return found


def judge(web: Web, random: np.random.Generator) -> tuple[str, str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        out, found = run(web.typed(), "equilibrium"), brute_force(web, random)
    x, most = np.array([out[f"eq_{name}"] for name in web.names]), max(map(np.count_nonzero, found))
    details = f"{np.count_nonzero(x)}-species; {out['equilibria']:g} against {len(found)}, at {x}"
    if abs(x * web.per_head(x)).max() > 1e-9 or out["equilibria"] < len(found):
        return "wrong", details
    if out["equilibria"] > len(found):
        return "unclear", details

    def growth(x: np.ndarray) -> float:
        shifted = x + 1e-20j * np.eye(web.size)
        return np.linalg.eigvals([(z * web.per_head(z)).imag * 1e20 for z in shifted]).real.max()

    best = min(growth(other) for other in found if np.count_nonzero(other) == most)
    agrees = np.count_nonzero(x) == most and abs(out["eig_real"] - best) < 1e-7
    return "right" if agrees else "wrong", details


def main(cases: int, seed: int) -> bool:
    return tally("Equilibria of typed food webs", cases, seed, draw_web, judge)
