import numpy as np
import pytest
from numba import types

from popvar.numerics.simd import lu
from popvar.numerics.simd.jit import kernel
from popvar.numerics.simd.lanes import WIDTH, new_rows, rows_from, rows_of


@kernel(types.void(types.intp, types.float64[:, ::1]))
def solve_in_lanes(size, work):
    rows = rows_of(work)
    lu.factor_shifted(size, rows[0], rows_from(rows, 1 + size))
    lu.solve(size, rows_from(rows, 1 + size), rows_from(rows, 1))


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 8, 13])
def test_each_lane_solves_its_own_system(size):
    work = new_rows(1 + size + size * size)
    work[:] = np.random.default_rng(size).uniform(-1, 1, work.shape) / np.sqrt(size)
    matrices = np.eye(size) - (work[0] * work[1 + size :]).T.reshape(WIDTH, size, size)
    exact = np.linalg.solve(matrices, work[1 : 1 + size].T[:, :, None])[:, :, 0]
    solve_in_lanes(size, work)
    np.testing.assert_allclose(work[1 : 1 + size].T, exact, rtol=1e-10, atol=1e-13)
