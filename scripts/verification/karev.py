"""The domains of Karev's map against the fates of many starts."""

from scripts.verification._tally import tally
from tests.karev.brute_force import draw, judge

CASES = 1000


def main(cases: int, seed: int) -> bool:
    return tally("Domains of karev-map", cases, seed, draw, lambda case, _: judge(case))
