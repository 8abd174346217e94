"""The model's parameters. Defaults are curve 2 of the paper's Fig. 3A."""

from popvar.inputs.table import Quantity
from popvar.models import kinds
from popvar.models.contract import Parameter
from popvar.models.predator_prey.declarations import (
    BIOMASS,
    DENSITY,
    INTEGRATION,
    POSITIVE_RATE,
    RATE,
)

MOST_NODES = 1000
ATTACK = "L ug-1 d-1"
SIGNED = kinds.number(-1e6, 1e6)
TABLE = kinds.table(
    R=kinds.measured(RATE, Quantity("1/d")), a=kinds.measured(POSITIVE_RATE, Quantity(ATTACK))
)

# fmt: off
PARAMETERS = (
    Parameter("R_min", 0.2, RATE, "d-1",
              "lowest growth rate among the prey", "R1"),
    Parameter("R_max", 1.5, POSITIVE_RATE, "d-1",
              "highest growth rate among the prey", "R2"),
    Parameter("R_mid", None, POSITIVE_RATE | kinds.NULL, "d-1",
              "if set, moves the range of growth rates so that this is its middle",
              label="middle growth rate"),
    Parameter("R_width", None, POSITIVE_RATE | kinds.NULL, "d-1",
              "if set, resizes the range of growth rates about its middle", "ΔR",
              label="range of growth rates"),
    Parameter("tradeoff", "linear", kinds.choice("linear", "parabolic") | TABLE, "",
              "attack rate by growth rate: a0 + delta_a·R, a0 + delta_a·(R − R_min)(R_max − R), "
              "or a table that is interpolated linearly", "a(R)"),
    Parameter("a0", 1.0, SIGNED, ATTACK,
              "constant term of the trade-off", "a0"),
    Parameter("delta_a", -0.4, SIGNED, "",
              "gradient of the trade-off, in the units that its formula needs", "Δα",
              label="gradient of the trade-off"),
    Parameter("D", 0.7, POSITIVE_RATE, "d-1",
              "half width of the offspring's growth rates about the parent's", "D",
              label="spread of the offspring's growth rates"),
    Parameter("kernel", "gaussian", kinds.choice("gaussian", "parabolic"), "",
              "shape of that spread: exp(−x²) or max(0, 1 − x²), with x in units of D", "w"),
    Parameter("normalize", "printed", kinds.choice("printed", "conserving"), "",
              "the kernel integrates to 1 over parents, as in Eq. 3, or over offspring"),
    Parameter("b", 0.015, RATE, "L ug-1",
              "saturation of the predator's response", "b", label="saturation of predation"),
    Parameter("m", 0.1, POSITIVE_RATE, "d-1",
              "mortality of the predator", "m"),
    Parameter("theta", 0.5, POSITIVE_RATE, "1",
              "share of eaten prey that becomes predator", "θ"),
    Parameter("saturation", "plain", kinds.choice("plain", "weighted"), "",
              "all prey sate the predator alike, or in proportion to a(R) over its mean"),
    Parameter("k", 0.0, kinds.number(0, 1000), "d-3",
              "diffusion of living prey along the trait axis", "k"),
    Parameter("K", None, kinds.number(1e-9, 1e50) | kinds.NULL, BIOMASS,
              "carrying capacity: births are multiplied by 1 − Z/K; null for none", "K"),
    Parameter("nodes", None, kinds.integer(2, MOST_NODES) | kinds.NULL, "1",
              "quadrature nodes on the trait axis; null for enough to reach 1e-8", label="nodes"),
    Parameter("Z0", None, DENSITY | kinds.NULL, BIOMASS,
              "total prey at the start, spread evenly over the range; null for the equilibrium "
              "with 5% more", label="initial prey"),
    Parameter("F0", None, DENSITY | kinds.NULL, BIOMASS,
              "predator at the start; null for the equilibrium"),
    *INTEGRATION,
)
# fmt: on
