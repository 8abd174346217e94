"""What a run reports."""

from popvar.models.contract import Dimension, Output, Status
from popvar.models.richmond_acartia.parameters import STAGES

TRACKED_ANIMALS = 5
LENGTH_SPAN = (0.0, 2.0, 41)


DAY = Dimension(
    "day",
    "d",
    "time since the cohort started",
    span=lambda block: (0, (last := int(block.integers("days").max())), last + 1),
    label="time",
)
STAGE = Dimension(
    "stage", "", "six naupliar stages, five copepodite and the adult", labels=STAGES, label="stage"
)
ANIMAL = Dimension(
    "animal",
    "1",
    "the cohort's first animals",
    span=lambda _: (1, TRACKED_ANIMALS, TRACKED_ANIMALS),
    label="animal",
)
LENGTH = Dimension("length", "mm", "body length", span=lambda _: LENGTH_SPAN, symbol="L")

_STEP = "per hour for juveniles, per day for adults"

SCALARS = (
    Output(
        "survival", "1", "share of the cohort that reaches maturity", label="survival to maturity"
    ),
    Output("eggs", "1", "eggs laid by the cohort", label="total eggs"),
    Output(
        "lambda_euler_lotka",
        "1",
        "daily growth factor from the Euler-Lotka equation",
        symbol="λ",
        label="daily growth factor",
    ),
    Output(
        "lambda_matrix",
        "1",
        "daily growth factor from the hourly stage matrix",
        symbol="λ",
        label="growth factor of the hourly matrix",
    ),
    Output(
        "lambda_paper",
        "1",
        "eigenvalue ** 24 of the stage matrix with a daily adult row",
        symbol="λ",
        label="growth factor as in the paper",
    ),
    Output("age_at_maturity", "d", "mean age at the last molt", label="age at maturity"),
    Output("length_at_maturity", "mm", "mean length at the last molt", label="length at maturity"),
    Output(
        "weight_at_maturity",
        "ug",
        "mean body carbon at the last molt",
        label="body carbon at maturity",
    ),
    Output(
        "mean_I_max",
        "d-1",
        "mean I_max of those that mature, before Q10",
        label="mean I_max of adults",
    ),
    Output(
        "mean_alpha",
        "L ug-1",
        "mean alpha of those that mature, before Q10",
        label="mean alpha of adults",
    ),
    Output(
        "mean_beta1",
        "d-1",
        "mean beta1 of those that mature, before Q10",
        label="mean beta1 of adults",
    ),
    Output(
        "mortality_multiplier",
        "d-1",
        "the number that mortality_level stands for",
        label="mortality multiplier",
    ),
)
BY_DAY = (
    Output("alive", "1", "share of the cohort that is alive", (DAY,), label="share alive"),
    Output(
        "daily_eggs",
        "1",
        "eggs laid by the cohort in the past 24 hours",
        (DAY,),
        label="eggs per day",
    ),
    Output(
        "daily_temperature",
        "degC",
        "mean temperature in the past 24 hours",
        (DAY,),
        label="temperature",
    ),
    Output(
        "daily_food",
        "ug L-1",
        "mean food that the cohort met in the past 24 hours",
        (DAY,),
        label="food",
    ),
)
BY_STAGE = (
    Output(
        "stage_duration",
        "d",
        "D, mean time in the stage",
        (STAGE,),
        symbol="D",
        label="stage duration",
    ),
    Output(
        "stage_duration_of_adults",
        "d",
        "mean time in the stage of those that mature",
        (STAGE,),
        label="stage duration of those that mature",
    ),
    Output(
        "stage_survival",
        "1",
        f"sigma, survival {_STEP}",
        (STAGE,),
        symbol="σ",
        label="survival in a step",
    ),
    Output(
        "stage_molting",
        "1",
        "gamma, share of an hour's survivors that molt",
        (STAGE,),
        symbol="γ",
        label="share that molts",
    ),
    Output(
        "stage_P",
        "1",
        f"P, chance to survive and stay, {_STEP}",
        (STAGE,),
        symbol="P",
        label="chance to survive and stay",
    ),
    Output(
        "stage_G",
        "1",
        "G, chance to survive and molt, per hour",
        (STAGE,),
        symbol="G",
        label="chance to survive and molt",
    ),
    Output(
        "stage_F",
        "d-1",
        "F, female nauplii per female",
        (STAGE,),
        symbol="F",
        label="female nauplii per female",
    ),
)
BY_ANIMAL = (
    Output(
        "animal_length",
        "mm",
        "length of one animal, were it to survive",
        (ANIMAL, DAY),
        symbol="L",
        label="body length",
    ),
    Output(
        "animal_weight",
        "ug",
        "body carbon of one animal, were it to survive",
        (ANIMAL, DAY),
        symbol="W",
        label="body carbon",
    ),
)
MORTALITY = Output(
    "mortality_rate",
    "d-1",
    "z, the multiplier times the curve",
    (LENGTH,),
    symbol="z",
    label="mortality rate",
)
OUTPUTS = (*SCALARS, *BY_DAY, *BY_STAGE, *BY_ANIMAL, MORTALITY)

NO_LEVEL = Status(
    "no_mortality_level",
    "no multiplier lets 10% mature in the conditions that define low or high; "
    "give mortality_level as a number",
)
OVERFLOW = Status("overflow", "weights outgrew floating point; lower theta or the feeding rate")
STATUSES = (NO_LEVEL, OVERFLOW)
