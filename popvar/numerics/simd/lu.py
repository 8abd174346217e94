"""Solving (I − c·J)·x = b in every lane, by LU decomposition.

Lanes cannot each exchange their own rows, so there is no pivoting. A stepper can afford that: a
poor solution shows as an error, and a shorter step brings the matrix nearer to the identity.
Sums go two at a time, which halves the loads of what they share, and the wait for each other.
"""

from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import Lanes, Rows, less_product, rows_from


@inline
def _reduce(
    one: Lanes, two: Lanes, first: Rows, second: Rows, stride: int, common: Rows, span: range
) -> tuple[Lanes, Lanes]:
    """Take from `one` and `two` the products of `first` and `second` with `common`."""
    for k in span:
        entry = common[k]
        one = less_product(one, first[k * stride], entry)
        two = less_product(two, second[k * stride], entry)
    return one, two


@helper
def factor_shifted(size: int, c: Lanes, matrix: Rows) -> None:
    """Replace J by the factors of I − c·J, with the reciprocals of the pivots on the diagonal."""
    minus = 0 - c
    for i in range(size):
        row = rows_from(matrix, i * size)
        for j in range(0, size, 2):
            # With an odd size, the last column is its own partner.
            k = min(j + 1, size - 1)
            one, two = minus * row[j] + 1.0 * (j == i), minus * row[k] + 1.0 * (k == i)
            columns = rows_from(matrix, j), rows_from(matrix, k)
            one, two = _reduce(one, two, *columns, size, row, range(min(i, j)))
            if j < i:
                one *= matrix[j * size + j]
                two = less_product(two, matrix[j * size + k], one)
            row[k] = two * matrix[k * size + k] if k < i else two
            row[j] = one
        row[i] = 1 / row[i]


@helper
def solve(size: int, factors: Rows, x: Rows) -> None:
    """Replace the right-hand side by the solution."""
    for i in range(size % 2, size, 2):
        upper, lower = rows_from(factors, i * size), rows_from(factors, (i + 1) * size)
        one, two = _reduce(x[i], x[i + 1], upper, lower, 1, x, range(i))
        x[i], x[i + 1] = one, less_product(two, lower[i], one)
    if size % 2:
        x[size - 1] *= factors[size * size - 1]
    for i in range(size - size % 2 - 2, -1, -2):
        upper, lower = rows_from(factors, i * size), rows_from(factors, (i + 1) * size)
        one, two = _reduce(x[i], x[i + 1], upper, lower, 1, x, range(size - 1, i + 1, -1))
        x[i + 1] = two = two * lower[i + 1]
        x[i] = less_product(one, upper[i + 1], two) * upper[i]
