"""The regimes of `morozov-cohorts` against long integrations."""

from scripts.verification._tally import tally
from tests.cohorts.brute_force import draw_cohorts, judge

CASES = 1000


def main(cases: int, seed: int) -> bool:
    return tally("Regimes of morozov-cohorts", cases, seed, draw_cohorts, judge)
