"""The regimes of typed food chains against long integrations."""

from scripts.verification._tally import tally
from tests.language.food_chains import draw, judge

CASES = 300


def main(cases: int, seed: int) -> bool:
    return tally("Regimes of typed food chains", cases, seed, draw, judge)
