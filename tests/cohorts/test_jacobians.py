import numpy as np
import pytest

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import density_flow, log_flow


@pytest.mark.parametrize("classes", [1, 2, 3, 6])
@pytest.mark.parametrize("matrices", [1, 5], ids=["shared", "own"])
@pytest.mark.parametrize("crowded", [False, True])
@pytest.mark.parametrize("mixed", [False, True])
def test_jacobians_agree_with_differences(classes, matrices, crowded, mixed):
    rng, cells = np.random.default_rng(classes), np.arange(5)
    births, mixing = rng.random((2, matrices, classes, classes))
    mixing -= mixing.sum(axis=1, keepdims=True) * np.eye(classes)
    by_class, scalars = rng.uniform(0.1, 2, (2, 5, classes)), rng.random((4, 5))
    scalars[-1] *= crowded
    community = Community(births, *by_class, *scalars, mixing if mixed else None)
    for flow in density_flow(community), log_flow(community, *rng.uniform(0.5, 2, (2, 5))):
        states = rng.uniform(0.2, 1, (5, len(flow.offsets)))
        columns = [
            (flow.slopes(states + step, cells) - flow.slopes(states - step, cells)) / 2e-6
            for step in 1e-6 * np.eye(states.shape[1])
        ]
        np.testing.assert_allclose(flow.jacobians(states, cells), np.stack(columns, 2), atol=1e-7)
