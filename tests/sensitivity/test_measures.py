import numpy as np
import pytest
from scipy import stats

from popvar.experiment.designs import saltelli
from popvar.sensitivity.measures import CONSTANT, TOO_FEW, TOO_RARE, WITHIN_TOLERANCE, measure


def design(num, seed=0):
    points = saltelli("abc", num, seed)
    return [points(name, np.arange(5 * num)).reshape(num, 5, 1) for name in "abc"]


def ishigami(*shares):
    x, y, z = (np.pi * (2 * share - 1) for share in shares)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def measured(values, rtol=0.0, parts=3):
    return measure(lambda: np.array_split(values, parts), len(values), 3, rtol)


def scipys(values):
    f = values[:, :, 0].T
    return stats.sobol_indices(
        func={"f_A": f[:1], "f_B": f[1:2], "f_AB": f[2:, None]}, n=len(values)
    )


def test_ishigami_has_its_closed_form():
    first, second = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8
    joint = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    variance = first + second + joint
    found = measured(ishigami(*design(1 << 15)))
    assert (found.mean, found.sd**2) == pytest.approx((3.5, variance), rel=1e-3)
    for (estimate, low, high), parts in (
        (found.indices.first_order, [first, second, 0]),
        (found.indices.total_order, [first + joint, second, joint]),
    ):
        exact = np.array(parts) / variance
        assert estimate == pytest.approx(exact, abs=2e-3)
        assert ((low < exact) & (exact < high)).all()


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e7, 1), (0, 1e250), (0, -1e-250)])
def test_the_indices_are_scipys_at_any_scale(offset, scale):
    values = ishigami(*design(256))
    found, expected = measured(offset + scale * values).indices, scipys(values)
    assert found.first_order[0] == pytest.approx(expected.first_order, abs=1e-9)
    assert found.total_order[0] == pytest.approx(expected.total_order, abs=1e-9)


@pytest.mark.parametrize("num", [512, 8192])
def test_an_interval_is_as_wide_as_the_delta_method_gives(num):
    f = ishigami(*design(num))
    _, low, high = measured(f).indices.total_order
    f = f[:, :, 0] - f[:, :2].mean()
    above, below = (f[:, 2:] - f[:, :1]) ** 2 / 2, (f[:, :2] ** 2).mean(axis=1, keepdims=True)
    influence = (above - above.mean(axis=0) / below.mean() * below) / below.mean()
    assert high - low == pytest.approx(2 * 1.96 * influence.std(axis=0) / num**0.5, rel=0.12)


def test_noise_is_told_from_what_common_seeds_cancel():
    a, b, _ = design(2048)
    random = np.random.default_rng(0)
    shifts = random.normal(size=4)
    common = measured(12**0.5 * a + shifts / shifts.std(ddof=1))
    assert (common.noise_share, common.noise_left) == pytest.approx((0.5, 0), abs=1e-3)
    assert common.indices.total_order[0] == pytest.approx([1, 0, 0], abs=1e-2)
    own = measured(12**0.5 * b + random.normal(size=(2048, 5, 4)))
    assert (own.noise_share, own.noise_left) == pytest.approx((0.5, 0.2), abs=0.02)


def test_missing_values_are_counted_and_their_base_points_left_out():
    a, b, _ = design(2048)
    found = measured(np.where(a < 0.5, a + b, np.nan))
    assert (found.runs_missing, found.points_used) == (5 * 1024, 512)
    assert found.indices.total_order[0] == pytest.approx([0.2, 0.8, 0], abs=0.02)


def test_a_constant_has_no_indices():
    a, b, _ = design(64)
    for values, why in (
        (0 * a, CONSTANT),
        (np.sin(a) ** 2 + np.cos(a) ** 2, CONSTANT),
        (3 * a + b - 3 * a - b, CONSTANT),
        (0 * a + np.array([0.1, 0.7, 0.4]), CONSTANT),
        (5 + 1e-8 * a, WITHIN_TOLERANCE),
        (a * np.nan, TOO_FEW),
        (np.eye(1, 5 * 64, 3).reshape(a.shape), TOO_RARE),
    ):
        found = measured(values, rtol=1e-9)
        assert (found.indices, found.why_none) == (None, why)
    assert measured(1e-20 * a, rtol=1e-9).indices
