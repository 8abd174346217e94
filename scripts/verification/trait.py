"""The regimes of `morozov-trait` against long integrations."""

from scripts.verification._tally import tally
from tests.cohorts.brute_force import draw_trait, judge

CASES = 1000


def main(cases: int, seed: int) -> bool:
    return tally("Regimes of morozov-trait", cases, seed, draw_trait, judge)
