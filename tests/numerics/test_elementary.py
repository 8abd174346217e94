import numpy as np
import pytest

from popvar.numerics.simd import elementary
from popvar.numerics.simd.jit import helper

TINY, HUGE = 5e-324, np.finfo(float).max
SPECIAL = [0.0, -0.0, 1.0, -1.0, TINY, -TINY, HUGE, -HUGE, np.inf, -np.inf, np.nan]


@helper
def exp_and_log(values):
    exps, logs = np.empty_like(values), np.empty_like(values)
    for i in range(len(values)):
        exps[i], logs[i] = elementary.exp(values[i]), elementary.log(values[i])
    return exps, logs


def ulps(found, exact):
    return abs(found - exact) / np.spacing(abs(exact))


@pytest.mark.parametrize("span", [(-1e-8, 1e-8), (-2, 2), (-708, 709.78), (-746, -708)])
def test_exp_is_within_two_ulp(span):
    x = np.random.default_rng(0).uniform(*span, 200_000)
    assert ulps(exp_and_log(x)[0], np.exp(x)).max() <= 2


@pytest.mark.parametrize("span", [(-1e-8, 1e-8), (-1, 1), (-708, 709.78), (-744, -708)])
def test_log_is_within_two_ulp(span):
    x = np.exp(np.random.default_rng(0).uniform(*span, 200_000))
    assert ulps(exp_and_log(x)[1], np.log(x)).max() <= 2


def test_special_values_follow_libm():
    x = np.array([*SPECIAL, 709.79, 1000, -745.1, -745.2, -1000] * 8)
    exps, logs = exp_and_log(x)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(exps, np.exp(x), rtol=5e-16)
        np.testing.assert_allclose(logs, np.log(x), rtol=5e-16)


def test_a_value_does_not_depend_on_its_place_in_a_vector():
    x = np.random.default_rng(0).uniform(0, 20, 101)
    alone = np.hstack([exp_and_log(x[i : i + 1]) for i in range(len(x))])
    np.testing.assert_array_equal(exp_and_log(x), alone)
