"""One step, for all lanes, of the 5th-order Rosenbrock method Rodas5P, and its interpolant.

The method is from Steinebach (2023), Construction of Rosenbrock-Wanner method Rodas5P and numerical
benchmarks within the Julia Differential Equations package. We could not check the coefficients
against the paper; the tests check the orders that they give. Stage s solves

    (I − γhJ)·k[s] = γh·f(y + Σ A[s, j]·k[j]) + γ·Σ C[s, j]·k[j].

The last stage's argument plus its k is the new state, so that k is the error estimate.
"""

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.control import error_weight, flush, judged
from popvar.numerics.ode.dop853 import END_STAGE
from popvar.numerics.ode.flow import call
from popvar.numerics.ode.interpolant import TERMS
from popvar.numerics.simd import lu
from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import Lanes, Rows, broadcast, less_product, maximum, rows_from

STAGES = 8
ORDER, TARGET = 5, -3.0
"""See `step_factor`."""
GAMMA = 0.21193756319429014


def _table(*rows: tuple[float, ...]) -> Floats:
    return np.array([[*row, *[0.0] * (STAGES - len(row))] for row in rows])


# fmt: off
_SIXTH = (-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256,
          0.030198172008377946)
A = _table(
    (),
    (3.0,),
    (2.849394379747939, 0.45842242204463923),
    (-6.954028509809101, 2.489845061869568, -10.358996098473584),
    (2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641),
    _SIXTH,
    (*_SIXTH, 1.0),
    (*_SIXTH, 1.0, 1.0),
)
C = _table(
    (),
    (-14.155112264123755,),
    (-17.97296035885952, -2.859693295451294),
    (147.12150275711716, -1.41221402718213, 71.68940251302358),
    (165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306),
    (24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
     -0.6610691825249471),
    (30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
     -19.097331116725623, -28.087943162872662),
    (37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
     -40.06618937091002, -54.66780262877968, -9.48861652309627),
)
# With d = H·k, the change over a fraction θ is θ·(whole change + (1 − θ)·(d0 + θ·(d1 + θ·d2))).
H = _table(
    (25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204,
     0.524948541321073, 1.1241088310450404, 0.4272876194431874, -0.17202221070155493),
    (-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796,
     20.176138334709044, 15.98066361424651, -6.789040303419874, -6.710236069923372),
    (11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643,
     -52.072871366152654, -59.78993625266729, -0.15582684282751913, 4.883087185713722),
)
# fmt: on


@inline
def _weighted(weights: Floats, count: int, k: Rows, size: int) -> Lanes:
    total = broadcast(0.0)
    for stage in range(count):
        total = less_product(total, -weights[stage], k[stage * size])
    return total


@helper
def attempt(
    rhs: int,
    jacobian: int,
    shared: Floats,
    values: Rows,
    offsets: Floats,
    rtol: Lanes,
    slack: Lanes,
    h: Lanes,
    state: Rows,
    slopes: Rows,
    new: Rows,
    terms: Rows,
    matrix: Rows,
) -> tuple[Lanes, Lanes]:
    """Fill `new`, its slope and the interpolant's `terms`.

    Return the squared error, which may be up to 1, and the square of the step times the fastest
    rate. The first block of `slopes` is the slope at the start, and the k follow it.
    """
    size, scaled = len(offsets), GAMMA * h
    k, middle = rows_from(slopes, size), rows_from(slopes, (1 + STAGES) * size)
    call(jacobian, size, shared, values, state, matrix)
    squared_rate = _squared_rate(size, matrix)
    lu.factor_shifted(size, scaled, matrix)
    for stage in range(STAGES):
        own = rows_from(k, stage * size)
        slope = own if stage else slopes
        if stage:
            for i in range(size):
                new[i] = state[i] + _weighted(A[stage], stage, rows_from(k, i), size)
            call(rhs, size, shared, values, new, slope)
        for i in range(size):
            own[i] = scaled * slope[i] + GAMMA * _weighted(C[stage], stage, rows_from(k, i), size)
        lu.solve(size, matrix, own)

    last, lowest = rows_from(k, (STAGES - 1) * size), broadcast(0.0)
    for i in range(size):
        new[i], lowest = flush(new[i] + last[i], offsets[i], lowest)
        own, stages = rows_from(terms, TERMS * i), rows_from(k, i)
        highest = _weighted(H[2], STAGES, stages, size)
        own[0], own[1] = new[i] - state[i], _weighted(H[0], STAGES, stages, size)
        own[2], own[3] = _weighted(H[1], STAGES, stages, size) + highest, 0 - highest
        own[4] = own[5] = own[6] = broadcast(0.0)
        middle[i] = state[i] + 0.5 * own[0] + 0.25 * own[1] + 0.125 * own[2] + 0.0625 * own[3]
    call(rhs, size, shared, values, new, rows_from(slopes, END_STAGE * size))

    # A very stiff variable ends right however long the step, so its path is checked as well: by
    # how far the interpolant misses the equations in mid-step.
    defect = k
    call(rhs, size, shared, values, middle, defect)
    for i in range(size):
        defect[i] = GAMMA * (terms[TERMS * i] + 0.25 * terms[TERMS * i + 2]) - scaled * defect[i]
    lu.solve(size, matrix, defect)
    squared = broadcast(0.0)
    for i in range(size):
        worse = maximum(abs(last[i]), abs(defect[i]))
        error = worse * error_weight(state[i], new[i], offsets[i], rtol, slack)
        squared += error * error
    return judged(squared * (1 / size), lowest), h * h * squared_rate


@inline
def _squared_rate(size: int, jacobian: Rows) -> Lanes:
    """Σ|J_ij·J_ji|. Like the sum of the squared eigenvalues, it does not depend on units."""
    diagonal, rest = broadcast(0.0), broadcast(0.0)
    for i in range(size):
        diagonal += jacobian[i * size + i] * jacobian[i * size + i]
        for j in range(i):
            rest += abs(jacobian[i * size + j] * jacobian[j * size + i])
    return diagonal + 2 * rest
