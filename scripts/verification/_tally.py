"""Judging many random cases, and counting the verdicts."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

MOST_UNDECIDED = 0.01


def tally(
    title: str,
    cases: int,
    seed: int,
    draw: Callable[[np.random.Generator], Any],
    judge: Callable[[Any, np.random.Generator], tuple[str, str]],
) -> bool:
    """`judge` gives `right`, `wrong`, `undecided` or, if brute force cannot tell, `unclear`.

    Its details begin with popvar's answer. Each case has a stream of its own, to rerun it alone.
    """
    print(f"{title}: {cases} random cases, seed {seed}", flush=True)
    counts: dict[str, Counter[str]] = {}
    for number in range(cases):
        case = draw(rng := np.random.default_rng([seed, number]))
        verdict, details = judge(case, rng)
        counts.setdefault(verdict, Counter())[details.split()[0].rstrip(",;")] += 1
        if verdict in ("wrong", "undecided"):
            print(f"  case {number} is {verdict}: {details}\n    {case}", flush=True)
        if number % 100 == 99:
            so_far = ", ".join(f"{seen.total()} {name}" for name, seen in sorted(counts.items()))
            print(f"  so far: {so_far}", flush=True)
    totals = Counter({verdict: answers.total() for verdict, answers in counts.items()})
    for verdict, answers in sorted(counts.items()):
        kinds = ", ".join(f"{count} {answer}" for answer, count in answers.most_common())
        print(f"  {totals[verdict]} {verdict}: {kinds}", flush=True)
    clear = cases - totals["unclear"]
    return not totals["wrong"] and totals["undecided"] < MOST_UNDECIDED * clear
