"""The Acartia model on one core, on the 24 treatments of Experiment 1, against two plain peers."""

import re
from functools import partial
from itertools import product

import numba
import numpy as np
from benchmarks.acartia_peers import Values, plain_loop, vectorised_numpy
from benchmarks.timing import best_times, report

from popvar.models.block import Block, Outputs
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.growth import POOL, grow_through_stage
from popvar.models.richmond_acartia.parameters import CURVES
from popvar.numerics.arrays import Array
from popvar.numerics.simd.jit import OPTIONS

TREATMENTS = [
    {**MODEL.defaults, "cv": cv, "mortality_curve": curve, "mortality_level": level}
    for cv, curve, level in product((0.0, 0.25, 0.5), CURVES, ("low", "high"))
]
REPLICATES = 20
ROUNDS = 5
PEERS = {"plain numba hourly loop": plain_loop, "vectorised NumPy": vectorised_numpy}


def main() -> None:
    print("Acartia, Experiment 1's 24 treatments of 10,000 animals, one core")
    rng = np.random.default_rng(1)
    seconds = dict.fromkeys(("popvar", *PEERS), 0.0)
    ours, theirs = [], {name: [] for name in PEERS}
    plain_loop({**MODEL.defaults, "mortality_level": 1.0}, rng)
    for treatment in TREATMENTS:
        seeds = rng.integers(2**64, size=REPLICATES, dtype=np.uint64)
        ours.append(outputs := run_block(treatment, seeds))
        solved = {**treatment, "mortality_level": outputs["mortality_multiplier"][0]}
        results = {name: [] for name in PEERS}
        rivals = {name: partial(_keep, results[name], PEERS[name], solved, rng) for name in PEERS}
        best = best_times({"popvar": partial(run_block, treatment, seeds), **rivals}, ROUNDS)
        best["popvar"] /= REPLICATES
        for name in seconds:
            seconds[name] += best[name]
        for name in PEERS:
            theirs[name].append(results[name])

    animals = len(TREATMENTS) * MODEL.defaults["individuals"]
    for name, total in seconds.items():
        ratio = f", popvar is {total / seconds['popvar']:.1f}x as fast" if name in PEERS else ""
        report(name, f"{total / animals * 1e9:,.0f} ns an animal{ratio}")
    for name in PEERS:
        _report_agreement(name, ours, np.array(theirs[name]))
    _report_vectorisation()


def run_block(values: Values, seeds: Array) -> dict[str, Array]:
    """Every output of one treatment's replicates, as the engine would ask for them."""
    analysis = MODEL.analysis["simulate"]
    block = Block(len(seeds), values, {}, lambda: seeds)
    arrays = {"status": np.zeros(block.size, np.int8)}
    for output in analysis.outputs:
        shape = [len(axis.labels) or axis.span(block)[2] for axis in output.dimensions]
        arrays[output.name] = np.full((block.size, *shape), np.nan)
    analysis.fill(block, Outputs(arrays, {}, slice(None)))
    return arrays


def _keep(results: list, peer, *arguments: object) -> None:
    results.append(peer(*arguments))


def _report_agreement(name: str, ours: list[dict[str, Array]], theirs: Array) -> None:
    """`theirs` is indexed by treatment, round, and survival or eggs."""
    for index, output in enumerate(("survival", "eggs")):
        mine = np.array([outputs[output] for outputs in ours])
        gaps = theirs[..., index].mean(axis=1) - mine.mean(axis=1)
        errors = mine.std(axis=1, ddof=1) * np.sqrt(1 / ROUNDS + 1 / REPLICATES)
        worst = abs(gaps / errors).max()
        bias = (gaps / mine.mean(axis=1)).mean()
        report(f"{name}, {output}", f"{bias:+.2%} on average, at worst {worst:.1f} standard errors")
        if worst > 5:
            raise SystemExit(f"popvar and the {name} disagree on {output}")


def _report_vectorisation() -> None:
    """Numba cannot show cached code, so compile the hot loop afresh."""
    fresh = numba.njit(**OPTIONS)(grow_through_stage.py_func)
    fresh(np.zeros(1, POOL)[0], 0, 0.866, 0.85, 1.0)
    code = fresh.inspect_llvm(fresh.signatures[0])
    # The series is the only loop that raises an age without dividing, as a logarithm does.
    loops = [
        block
        for block in re.split(r"\n\n", code)
        if re.search(r"fadd .*splat \(double 1\.0+e\+00\)", block) and "fdiv" not in block
    ]
    widths = [
        int(n) for block in loops for n in re.findall(r"= fmul [a-z ]*<(\d+) x double>", block)
    ]
    if not widths:
        raise SystemExit("the hourly loop is not vectorised")
    scalar = sum(len(re.findall(r"= fmul [a-z ]*double", block)) for block in loops)
    report(
        "hourly loop",
        f"{len(widths)} vector multiplies, {max(widths)} doubles wide, and {scalar} scalar",
    )
