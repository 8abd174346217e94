"""Two cohorts to t = 1000, final state only, against heyoka and SciPy."""

from benchmarks.race import race, report_peer
from benchmarks.workloads import TWO_COHORTS
from benchmarks.yardstick import CELLS, solve_ivp_yardstick


def main() -> None:
    print("Two cohorts to t = 1000, one core, error 1e-6")
    rate = race(TWO_COHORTS, side=500, peer_side=200)
    seconds, setting = solve_ivp_yardstick()
    report_peer("SciPy solve_ivp, DOP853", CELLS / seconds, setting, rate)
