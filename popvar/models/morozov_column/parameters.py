"""The model's parameters. Defaults are those of the chapter's Fig. 3a, where it gives them."""

from collections.abc import Iterator

from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Parameter

BIOMASS = "ug L-1"
_POSITIVE = kinds.number(1e-6, 1e6)

# fmt: off
PARAMETERS = (
    Parameter("r0", 1.0, kinds.number(0, 1e3), "d-1",
              "growth rate of phytoplankton in full light"),
    Parameter("D", 1.0, kinds.number(0, 1e6), "m2 d-1",
              "vertical turbulent diffusion"),
    Parameter("H", 100.0, kinds.number(0.1, 1e4), "m",
              "depth of the column"),
    Parameter("a", 0.1, _POSITIVE, "L ug-1 d-1",
              "the grazers' attack rate"),
    Parameter("b", 0.0, kinds.number(0, 1e3), "L ug-1",
              "saturation of grazing"),
    Parameter("mu", 1.0, kinds.number(0.1, 10), "1",
              "grazers are spread in proportion to P to this power", "μ",
              label="interference of grazers"),
    Parameter("attenuation", 0.02, kinds.number(0, 10), "m-1",
              "absorption of light by water; the default is assumed", "λ"),
    Parameter("shading", 0.003, kinds.number(0, 10), "L ug-1 m-1",
              "absorption of light by phytoplankton; the default is assumed", "γ"),
    Parameter("K", None, _POSITIVE | kinds.NULL, BIOMASS,
              "carrying capacity of phytoplankton; null is none"),
    Parameter("Z0", 1.0, _POSITIVE, BIOMASS,
              "mean density of feeding grazers"),
    Parameter("target_P", None, _POSITIVE | kinds.NULL, BIOMASS,
              "if set, `equilibrium` solves for the r0 that gives this mean_P",
              symbol="⟨P⟩", label="mean phytoplankton"),
    Parameter("nodes", 32, kinds.integer(8, 256), "1",
              "depths at which the equation is solved, crowded towards the surface"),
    Parameter("depths", 401, kinds.integer(2, 10**6), "1",
              "evenly spaced depths at which profiles are recorded, from 0 to the largest H"),
    Parameter("P0", 1.0, _POSITIVE, BIOMASS,
              "initial density of phytoplankton, at all depths", label="initial phytoplankton"),
    Parameter("t_end", 1000.0, kinds.number(1e-6, 1e9), "d",
              "how long `simulate` runs"),
    Parameter("samples", 201, kinds.integer(2, 10**6), "1",
              "evenly spaced times at which series are recorded, from 0 to t_end"),
    Parameter("rtol", 1e-7, kinds.number(1e-11, 1e-3), "1",
              "relative error of the densities allowed in each step of `simulate`"),
    Parameter("max_steps", 10_000, kinds.integer(1, 10**9), "1",
              "steps after which `simulate` gives a run up"),
)
# fmt: on


def unused_at_rest(block: Block) -> Iterator[str]:
    yield from ("P0", "t_end", "samples", "rtol", "max_steps")
    if block.setting("target_P") is not None:
        yield "r0"
