"""Rotifers with an Allee effect that differ in the environmental press a that they feel.

n(t+1, a) = n(t, a)·exp(−a + 1/N − γ/N²), where N is the integral of n over a.
"""

from popvar.models.contract import Model
from popvar.models.karev_map.continuation_declaration import CONTINUATION
from popvar.models.karev_map.parameters import PARAMETERS
from popvar.models.karev_map.regime_declaration import REGIME, REGIME_PARAMETERS
from popvar.models.karev_map.simulate_declaration import SIMULATE

MODEL = Model(
    name="karev-map",
    summary="A rotifer map with an Allee effect and differing tolerance to a toxicant",
    paper="Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural "
    "rotifer populations under toxicant exposure",
    parameters=(*PARAMETERS, *REGIME_PARAMETERS),
    analyses=(SIMULATE, REGIME, CONTINUATION),
)
