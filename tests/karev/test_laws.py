from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import special

from tests.karev.twin import classes, follow, simulate
from tests.support import cli, refusal, write

LAWS = [
    {"distribution": "gamma", "mean": 5.4, "variance": 0.054},
    {"distribution": "gamma", "mean": 3, "variance": 2, "a_min": 2},
    {"distribution": "beta", "alpha": 20, "beta": 4100},
    {"distribution": "beta", "alpha": 1.5, "beta": 6},
    {"distribution": "uniform", "mean": 5.4, "variance": 0.002},
    {"distribution": "uniform", "mean": 2, "variance": 1, "a_min": 0.2},
    {"distribution": "lognormal", "mean": 5.4, "variance": 0.054},
    {"distribution": "lognormal", "mean": 2, "variance": 3, "a_min": 1},
    {"distribution": "table", "table": [[5, 7], [0.5, 0], [2, 1e-3], [4.5, 2]]},
]
BY_MOMENTS = ["gamma", "uniform", "lognormal"]
MOMENTS = ["mean_f", "mean_a", "var_a"]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["distribution"])
def test_every_law_agrees_with_classes_stepped_one_by_one(law):
    found = simulate(**law, gamma=0.046, N0=0.12, steps=12)
    plain = follow(*classes(**law), 0.046, 0.12, 12)
    for name in ("N", *MOMENTS):
        np.testing.assert_allclose(found[name], plain[name], rtol=1e-8, err_msg=name)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["distribution"])
def test_the_density_is_the_histogram_of_the_classes(law):
    found = simulate(**law, gamma=0.046, N0=0.12, steps=4, snapshots=3, bins=40)
    a, shares = classes(**law, count=100_000)
    width = found["a"][1] - found["a"][0]
    edges = np.append(found["a"], found["a"][-1] + width) - width / 2
    by_step = follow(a, shares, 0.046, 0.12, 4)["shares"][found["snapshot"]]
    plain = [np.histogram(a, edges, weights=p)[0] for p in by_step]
    # A class holds up to 6e-4 of the whole, and falls on one side of an edge.
    np.testing.assert_allclose(found["density"] * width, plain, atol=1e-3)
    assert (found["density"].sum(axis=1) * width > 0.995).all()


@pytest.mark.parametrize("distribution", BY_MOMENTS)
def test_a_vanishing_variance_tends_to_the_homogeneous_map(distribution):
    variances = [0, 1e-300, 1e-30, 1e-12, 1e-8, 1e-4]
    found = simulate({"variance": variances}, distribution=distribution, mean=5.3, steps=20)
    plain = follow(np.array([5.3]), np.ones(1), 0.046, 0.1, 20)["N"]
    errors = abs(found["N"] / plain - 1).max(axis=1)
    assert (errors < 1e-12 + 100 * np.array(variances)).all() and errors[-1] > 1e-4
    np.testing.assert_allclose(found["var_a"][:, 0], variances, rtol=1e-9, atol=1e-40)
    width = found["a"][1] - found["a"][0]
    np.testing.assert_allclose(found["density"].sum(axis=-1) * width, 1, rtol=1e-9)


@pytest.mark.parametrize("distribution", BY_MOMENTS)
def test_a_million_steps_at_a_tiny_variance_keep_their_digits(distribution):
    found = simulate(distribution=distribution, variance=1e-8, steps=10**6, samples=101)
    assert all(np.isfinite(found[name]).all() for name in ("N", "density", *MOMENTS))
    # The cumulant expansion, whose next term is below 1e-17.
    expected = -found["mean_a"] + found["var_a"] / 2
    np.testing.assert_allclose(np.log(found["mean_f"]), expected, rtol=0, atol=1e-13)
    assert 1e-4 < 5.4 - found["mean_a"][-1] < 1e-2


@pytest.mark.parametrize(("mean", "variance"), [(5.4, 1e-8), (5.4, 0.05), (1, 1e4), (300, 900)])
def test_the_lognormal_law_agrees_with_a_fine_grid_at_late_steps(mean, variance):
    law = {"distribution": "lognormal", "mean": mean, "variance": variance, "steps": 10**6}
    found = simulate(**law, N0=1e-3, samples=3, record=MOMENTS)
    sigma = np.sqrt(np.log1p(variance / mean**2))
    y = np.linspace(-300, 25, 400_001)
    a = mean * np.exp(sigma * y - sigma**2 / 2)
    for index, t in enumerate(found["step"]):
        p = special.softmax(-(y**2) / 2 - t * a)
        plain = p @ np.exp(-a), p @ a, p @ (a - p @ a) ** 2
        np.testing.assert_allclose([found[name][index] for name in MOMENTS], plain, rtol=1e-8)


def test_the_beta_law_has_the_papers_mean_and_the_polygamma_moments():
    found = simulate(distribution="beta", alpha=0.3, beta=7, steps=1000)
    alpha = 0.3 + found["step"]
    np.testing.assert_allclose(found["mean_f"], alpha / (alpha + 7), rtol=1e-14)
    mean = special.digamma(alpha + 7) - special.digamma(alpha)
    np.testing.assert_allclose(found["mean_a"], mean, rtol=1e-11)
    variance = special.polygamma(1, alpha) - special.polygamma(1, alpha + 7)
    np.testing.assert_allclose(found["var_a"], variance, rtol=1e-11)


def test_a_table_keeps_its_digits_for_a_million_steps():
    table = [[5.3, 1e-200], [5.3005, 1e17], [5.4, 1e300]]
    found = simulate(distribution="table", table=table, steps=10**6, samples=5)
    with localcontext(prec=50, Emin=-(10**9)):
        moments = [
            [sum(Decimal(w) * (-Decimal(a) * (t + k)).exp() for a, w in table) for k in (0, 1)]
            for t in found["step"].tolist()
        ]
        exact = [float(later / now) for now, later in moments]
    np.testing.assert_allclose(found["mean_f"], exact, rtol=1e-12)


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"mean": 2, "a_min": 2}, "mean (2) must be above a_min (2)"),
        ({"distribution": "lognormal", "a_min": 6}, "mean (5.4) must be above a_min (6)"),
        ({"distribution": "uniform", "mean": 2, "variance": 3}, "reaches down to -1"),
        ({"distribution": "table"}, "table must give"),
        ({"distribution": "table", "table": [[1, 2], [3, -1]]}, "weight in row 2 is -1"),
        ({"distribution": "table", "table": [[1, 0], [3, 0]]}, "every weight in table is 0"),
        ({"N0": 0}, "> 0"),
    ],
)
def test_bad_input_is_refused_with_its_cause(params, cause):
    assert cause in refusal({"model": "karev-map", "params": params})


def test_a_uniform_law_may_start_at_a_min():
    found = simulate(distribution="uniform", mean=0.3, variance=0.2**2 / 3, a_min=0.1)
    assert found["a"][0] == pytest.approx(0.1)


def test_only_parameters_that_no_law_uses_get_a_warning():
    config = "model: karev-map\nparams: {alpha: 3, mean: 5, steps: 5}\nsweep: {distribution: %s}"
    warned = cli("run", write("one.yaml", config % "[gamma, uniform]")).stderr
    assert "alpha is set" in warned and "mean is set" not in warned
    assert "is set" not in cli("run", write("two.yaml", config % "[gamma, beta]")).stderr
