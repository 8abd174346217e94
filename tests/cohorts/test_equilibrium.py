import numpy as np
import pytest

from tests.cohorts.twin import cohorts, equations, random_params
from tests.support import cli, refusal

THREE = {"a": [1, 0.6, 0.3], "R": [1, 1.2, 1.5], "w": 0.6, "b": 0.01}


@pytest.mark.parametrize(
    ("params", "expected"),
    [({}, (0.5387205, 1.346801, -3.614151e-4)), (THREE, (0.9508561, 3.318308, -0.01503175))],
)
def test_reference_values(params, expected):
    found = cohorts("equilibrium", **params)
    assert [found[name] for name in ("eq_prey", "eq_predator", "eig_real")] == pytest.approx(
        expected, rel=5e-7
    )


@pytest.mark.parametrize("n", [1, 2, 3, 5, 9])
def test_it_is_a_rest_point_with_the_eigenvalue_of_the_plain_equations(n):
    params = random_params(np.random.default_rng(n), n)
    found, slope = cohorts("equilibrium", **params), equations(**params)
    state = np.append(found["eq_Z"], found["eq_predator"])
    assert state.min() > 0 and abs(slope(0, state)).max() < 1e-13
    by_complex_step = [slope(0, state + 1e-30j * unit).imag / 1e-30 for unit in np.eye(n + 1)]
    leading = max(np.linalg.eigvals(by_complex_step), key=lambda value: (value.real, value.imag))
    assert found["eig_real"] + 1j * found["eig_imag"] == pytest.approx(leading, abs=1e-12)


def test_condition_43_gives_the_stability_without_saturation():
    rng = np.random.default_rng(43)
    for _ in range(25):
        (slow, fast), a_2, own = np.sort(rng.uniform(0.2, 3, 2)), rng.uniform(0.1, 2), rng.random()
        a_1 = np.sort(rng.uniform(0.02, 3, 40))
        w = [[own, own], [1 - own, 1 - own]]
        found = cohorts("equilibrium", {"a_1": a_1}, R=[slow, fast], a_2=a_2, w=w, b=0)
        # The chapter's form is for equal shares; this is the same condition for any.
        edge = a_2 * np.sqrt(slow / fast)
        assert ((found["eig_real"] < 0) == ((a_1 < edge) | (a_1 > a_2))).all()


def test_a_predator_that_cannot_be_fed_has_no_equilibrium():
    sweep = {"case": {"sated": {"b": 50}, "barren": {"R": [0, 0]}, "fed": {"b": 0}}}
    found = cohorts("equilibrium", sweep)
    assert found["status"].tolist() == [1, 1, 0]
    assert np.isnan(found["eq_Z"]).all(axis=1).tolist() == [True, True, False]
    assert cohorts("simulate", sweep, t_end=1)["status"].tolist() == [1, 1, 0]


def test_without_exchange_the_best_cohort_is_alone():
    found = cohorts("equilibrium", w=1, b=0)
    np.testing.assert_allclose(found["eq_Z"], [0, 0.1 / 0.25 / 0.6], atol=1e-40)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"R": [1, 1, 1]}, "R has 3 elements but a has 2"),
        ({"Z0": [1]}, "Z0 has 1 elements but a has 2"),
        ({"w": [[0.9, 0.1], [0.3, 0.7]]}, "column 1 sums to 1.2; its rows do"),
        ({"w": [[0.5, 0.5], [0.5]]}, "2 rows of 2 numbers"),
        ({"delta": -0.1}, "delta: expected a number from"),
        ({"R": [1, -1]}, "R: expected a list"),
        ({"a_3": 1}, "a_3 does not exist: a has 2 elements"),
        ({"swap_interval": 1e-9}, "lengthen swap_interval"),
    ],
)
def test_bad_input_names_its_cause(params, words):
    assert words in refusal({"model": "morozov-cohorts", "params": params})


def test_swapping_is_said_to_play_no_part_in_a_regime():
    done = cli("sweep", "morozov-cohorts", "--set", "swap_interval=1", "--dry-run")
    assert "swap_interval is set, but no run" in done.stderr
