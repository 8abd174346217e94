import pytest

from popvar.numerics.ode import integrator


@pytest.fixture(params=[False, True], ids=["explicit", "stiff"])
def stiff(request, monkeypatch):
    """Which method a cell starts with. The stiff one is kept even where it does not pay."""
    if request.param:
        monkeypatch.setattr(integrator, "_break_even", lambda flow: 0.0)
    return request.param
