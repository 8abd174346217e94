"""The model's parameters. Defaults are the paper's Tables 1 and A1 and its favorable conditions."""

from collections.abc import Iterator

import numpy as np

from popvar.inputs.table import Quantity
from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Parameter, Problem
from popvar.numerics.arrays import Array

STAGES = ("N1", "N2", "N3", "N4", "N5", "N6", "C1", "C2", "C3", "C4", "C5", "C6")
MOLTS = len(STAGES) - 1
CURVES = ("constant", "decreasing", "dome", "increasing")
THRESHOLDS = (
    *(0.0138, 0.0191, 0.0267, 0.0372, 0.0522, 0.0722),
    *(0.1007, 0.1417, 0.1933, 0.2719, 0.3660),
)
MOST_GRAZERS = 30_000_000
"""About 4 GB."""

RATE = kinds.number(0, 1000)
CARBON = kinds.number(1e-9, 1e6)
CELSIUS = kinds.number(-50, 100)
FOOD = kinds.number(0, 1e9)
DAY = kinds.number(-1e7, 1e7)
TEMPERATURE_HEADINGS = "(w|water|sea)?temp[cfk]?|wtmp|sst|temperatura?"
FOOD_HEADINGS = (
    "poc|particulate organic carbon|^carbon$|phytoplankton|chl ?(a|fluor)?|chlorophyll ?a?"
)
SERIES = kinds.table(
    day=kinds.measured(DAY, Quantity("d")),
    temperature=kinds.measured(CELSIUS, Quantity("°C", TEMPERATURE_HEADINGS, (-3, 40))),
    food=kinds.measured(FOOD, Quantity("µg C/L", FOOD_HEADINGS, (0, 50_000))),
)
CURVE_TABLE = kinds.table(
    length=kinds.measured(kinds.number(0, 100), Quantity("mm")),
    rate=kinds.measured(RATE, Quantity("1/d")),
)
HALF_HOUR = 0.5 / 24
"""A series is read at the middle of each hour, so it need not reach the run's very ends."""

# fmt: off
PARAMETERS = (
    Parameter("individuals", 10_000, kinds.integer(1, 10**9), "1",
              "first-stage nauplii that start the cohort", label="size of the cohort"),
    Parameter("days", 40, kinds.integer(1, 10_000), "d",
              "how long the cohort is followed", label="duration"),
    Parameter("cv", 0.0, kinds.fraction(2), "1",
              "variability of I_max, alpha, beta1 and beta2: SD / mean before truncation", "CV",
              label="trait variability"),
    Parameter("makeup", "random", kinds.choice("random", "correlated"), "",
              "traits drawn independently, or so that good feeders also have low costs",
              label="genetic makeup"),
    Parameter("temperature", 24.0, CELSIUS, "degC",
              "water temperature"),
    Parameter("food", 1000.0, FOOD, "ug L-1",
              "phytoplankton carbon; for logistic food, its capacity", "x", label="food"),
    Parameter("mortality_curve", "constant", kinds.choice(*CURVES) | CURVE_TABLE, "",
              "relative mortality by length in mm; a table is interpolated linearly"),
    Parameter("mortality_level", "low", kinds.choice("low", "high") | RATE, "d-1",
              "the curve's multiplier; low and high let 10% mature at cv 0, in poor and in "
              "favorable conditions", label="mortality level"),
    Parameter("reading", "text", kinds.choice("text", "inferred"), "",
              "the paper's text, or the rules and fitted curves inferred from its numbers"),
    Parameter("I_max", 1.209, RATE, "d-1",
              "mean maximum ingestion rate of an animal of 1 ug carbon", "I_max",
              label="maximum ingestion rate"),
    Parameter("alpha", 0.00675, RATE, "L ug-1",
              "mean shape parameter of the functional response", "α",
              label="shape of the functional response"),
    Parameter("beta1", 0.132, RATE, "d-1",
              "mean metabolic cost of body carbon", "β1"),
    Parameter("beta2", 0.132, RATE, "d-1",
              "mean metabolic cost of molt carbon", "β2"),
    Parameter("theta", 0.85, kinds.number(0, 2), "1",
              "exponent of weight in ingestion", "θ"),
    Parameter("gamma", 0.504, kinds.fraction(), "1",
              "assimilation efficiency", "γ"),
    Parameter("kappa", 0.866, kinds.fraction(), "1",
              "share of assimilated carbon that goes to the body, not the molt", "κ",
              label="allocation to the body"),
    Parameter("thresholds", THRESHOLDS, kinds.numbers(CARBON, MOLTS, MOLTS), "ug",
              "molt carbon that ends each stage, N1 to C5", "S_T", label="molting threshold"),
    Parameter("initial_weight", 0.2, CARBON, "ug",
              "mean body carbon at the start", "W_0"),
    Parameter("initial_weight_cv", 0.1, kinds.fraction(2), "1",
              "variability of initial weight, whatever cv is", label="CV of initial weight"),
    Parameter("initial_molt", 0.0, kinds.number(0, 1e6), "ug",
              "molt carbon at the start", "S_0"),
    Parameter("max_length", 2.0, kinds.number(0.01, 10), "mm",
              "cap on length, without which the length-weight formula blows up",
              label="maximum length"),
    Parameter("q10", 2.0, kinds.number(0.1, 10), "1",
              "factor on I_max, alpha, beta1 and beta2 for each 10 degC", "Q10",
              label="temperature coefficient"),
    Parameter("q10_alpha", True, kinds.FLAG, "",
              "whether alpha follows temperature too; never under reading: inferred",
              label="Q10 on α"),
    Parameter("reference_temperature", 18.0, CELSIUS, "degC",
              "temperature at which the traits have their stated values",
              label="reference temperature"),
    Parameter("egg_weight", 0.035, CARBON, "ug",
              "carbon in one egg"),
    Parameter("female_fraction", 0.5, kinds.fraction(), "1",
              "share of a female that each adult counts as", label="female fraction"),
    Parameter("hatch_fraction", 0.5, kinds.fraction(), "1",
              "share of eggs that become nauplii, for the growth rates", label="hatching fraction"),
    Parameter("food_dynamics", "constant", kinds.choice("constant", "logistic"), "",
              "food that the cohort does not deplete, or that it grazes and that grows back"),
    Parameter("food_growth", 0.8, RATE, "d-1",
              "growth rate of logistic food, before Q10", "r", label="growth rate of food"),
    Parameter("volume", 100.0, kinds.number(1e-9, 1e18), "L",
              "water in which the cohort grazes logistic food; assumed, as the paper gives none",
              label="volume"),
    Parameter("food_cv", 0.0, kinds.fraction(2), "1",
              "hourly variability of the food that the whole cohort meets",
              label="hourly CV of food"),
    Parameter("temperature_jitter", 0.0, kinds.number(0, 50), "degC",
              "each day's temperature is shifted by a uniform draw within plus or minus this",
              label="daily shift in temperature"),
    Parameter("kappa_cv", 0.0, kinds.fraction(2), "1",
              "variability of kappa among animals, whatever cv is", label="CV of κ"),
    Parameter("environment_series", None, SERIES | kinds.NULL, "",
              "measured temperature and food by day, in their place; interpolated linearly"),
    Parameter("series_start", 0.0, kinds.day_of("environment_series", DAY), "d",
              "day of environment_series on which the cohort starts", label="starting day"),
)
# fmt: on


def check(block: Block) -> Iterator[Problem]:
    curve, level = block.setting("mortality_curve"), block.setting("mortality_level")
    if isinstance(level, str) and not isinstance(curve, str) and not any(r for _, r in curve):
        yield Problem(
            ("mortality_curve", "mortality_level"),
            f"every rate in the mortality table is 0, so no multiplier makes it {level}; "
            "for no mortality write mortality_level: 0",
        )
    if (series := block.setting("environment_series")) is not None:
        yield from _check_coverage(block, series[0][0], series[-1][0])
    if is_grazed(block) and block.numbers("individuals").max() > MOST_GRAZERS:
        yield Problem(
            ("individuals", "food_dynamics"),
            f"logistic food keeps every animal in memory, so it allows {MOST_GRAZERS:,} "
            "individuals; divide individuals and volume by the same number to keep the density",
        )


def _check_coverage(block: Block, first: float, last: float) -> Iterator[Problem]:
    starts = block.numbers("series_start")
    if starts.min() < first - HALF_HOUR:
        yield Problem(
            ("series_start", "environment_series"),
            f"environment_series begins on day {first:.10g}, but the cohort starts on day "
            f"{starts.min():.10g}; add earlier rows, or write series_start: {first:.10g}",
        )
    elif (end := (starts + block.numbers("days")).max()) > last + HALF_HOUR:
        yield Problem(
            ("environment_series", "days"),
            f"environment_series ends on day {last:.10g}, but the run lasts until day {end:.10g}; "
            "add later rows, or lower days or series_start",
        )


def unused(block: Block) -> Iterator[str]:
    if is_inferred(block):
        yield "q10_alpha"
    if not is_grazed(block):
        yield from ("food_growth", "volume")
    if block.setting("environment_series") is None:
        yield "series_start"
    else:
        yield from ("temperature", "food")


def is_inferred(block: Block) -> bool:
    return bool(block.setting("reading") == "inferred")


def is_grazed(block: Block) -> bool:
    return bool(block.setting("food_dynamics") == "logistic")


def needs_stepping(block: Block) -> Array:
    """For each run, whether any variant is on, which rules out the fast path."""
    varies = sum(map(block.numbers, ("food_cv", "temperature_jitter", "kappa_cv")))
    always = is_grazed(block) or block.setting("environment_series") is not None
    return np.greater(varies, 0) | always
