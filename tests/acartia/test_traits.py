import numpy as np
import pytest
from scipy import stats

from popvar.models.richmond_acartia import MODEL
from tests.acartia.support import traits_of

NAMES = ("I_max", "alpha", "beta1", "beta2")


def deviates(cv, makeup="random"):
    traits = traits_of({**MODEL.defaults, "cv": cv, "makeup": makeup, "individuals": 50_000})
    z = {name: (traits[name] / MODEL.defaults[name] - 1) / cv for name in NAMES}
    return z | {"weight": (traits["weight"] / 0.2 - 1) / 0.1, "budget": traits["budget"]}


@pytest.mark.parametrize(("cv", "lowest"), [(0.25, -2), (0.5, -2), (2.0, -0.5)])
def test_random_traits_are_independent_truncated_normals(cv, lowest):
    z = deviates(cv)
    for name in NAMES:
        assert lowest < z[name].min() < z[name].max() < 2
        assert stats.kstest(z[name], stats.truncnorm(lowest, 2).cdf).pvalue > 1e-3
    assert stats.kstest(z["weight"], stats.truncnorm(-2, 2).cdf).pvalue > 1e-3
    assert abs(np.corrcoef(list(z.values())) - np.eye(6)).max() < 4.5 / np.sqrt(50_000)


@pytest.mark.parametrize(("cv", "reach"), [(0.25, 2), (1.0, 1)])
def test_correlated_traits_share_one_deviate(cv, reach):
    z = deviates(cv, "correlated")
    assert stats.kstest(z["I_max"], stats.truncnorm(-reach, reach).cdf).pvalue > 1e-3
    for name, sign in (("alpha", 1), ("beta1", -1), ("beta2", -1)):
        np.testing.assert_allclose(z[name], sign * z["I_max"], atol=1e-12)


def test_only_initial_weight_varies_at_cv_zero():
    traits = traits_of(MODEL.defaults)
    assert all((traits[name] == MODEL.defaults[name]).all() for name in NAMES)
    assert len(np.unique(traits["weight"])) == 10_000
