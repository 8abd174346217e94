"""Ways into the Acartia model that its tests share."""

import numpy as np
from scipy.optimize import brentq

from popvar.models.block import Block, Outputs
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.runs import runs_of
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from tests.support import compute

POOR = {"temperature": 12, "food": 500}


def simulate(*, sweep=None, replicates=1, record=None, streams=None, **params):
    config = {"sweep": sweep, "replicates": replicates, "record": record, "streams": streams}
    return compute(MODEL.name, params=params, **config)


def block_of(values, seed=7):
    return Block(1, values, {}, lambda: np.array([seed], np.uint64))


def traits_of(values):
    """Every animal of the run that `block_of` describes."""
    run, chunks = runs_of(block_of(values))[0], []
    for first in range(0, values["individuals"], CHUNK):
        chunks.append(np.zeros(1, TRAITS)[0])
        draw_traits(run, first, CHUNK, chunks[-1])
    return {
        name: np.concatenate([chunk[name] for chunk in chunks])[: values["individuals"]]
        for name in TRAITS.names
    }


def fill(values):
    """The outputs of the run whose traits `traits_of` gives."""
    block, analysis = block_of(values), MODEL.analyses[0]
    arrays = {"status": np.zeros(1, np.int8)}
    for output in analysis.outputs:
        shape = [len(axis.labels) or axis.span(block)[2] for axis in output.dimensions]
        arrays[output.name] = np.full((1, *shape), np.nan)
    analysis.fill(block, Outputs(arrays, {}, slice(None)))
    return {name: array[0] for name, array in arrays.items()}


def expected_outputs(p, traits, lives):
    """The paper's analysis of the twin's lives, with general-purpose solvers."""
    adults, count = lives.mature, p["individuals"]
    stays = np.diff(lives.molt_hours, prepend=0, axis=1)
    adult_hours = (lives.hours_lived - lives.molt_hours[:, -1])[adults]
    if p["reading"] == "inferred":
        entrants = (~np.isnan(lives.hazards)).sum(axis=0)
        duration = (lives.stage_hours.sum(axis=0) / entrants)[:11]
        sigma = (entrants[1:] / entrants[:-1]) ** (1 / np.maximum(duration, 1))
        deaths = (lives.hours_survived[adults] < 24 * p["days"]).sum()
        adult_sigma = np.exp(-deaths / (adult_hours.sum() / 24))
        laid = lives.hourly_eggs[1:].reshape(-1, 24).sum(axis=1) / p["female_fraction"]
        layers = lives.hourly_adults[24::24]
        fertility = 0.25 * np.mean(np.where(layers, laid / np.maximum(layers, 1), 0))
    else:
        duration = np.nanmean(stays, axis=0)
        sigma = np.exp(-np.mean(lives.hazards[:, :11], axis=0, where=~np.isnan(stays)) / 24)
        adult_sigma = np.exp(-lives.hazards[adults, 11].mean())
        fertility = 0.25 * 24 * lives.eggs_per_female.sum() / adult_hours.sum()
    steps = np.maximum(duration, 1)
    rho = (sigma**steps - sigma ** (steps - 1)) / np.where(sigma < 1, sigma**steps - 1, 1)
    rho = np.where(sigma < 1, rho, 1 / steps)

    def matrix_growth(adult_stay, adult_fertility):
        matrix = np.diag([*sigma * (1 - rho), adult_stay]) + np.diag(sigma * rho, -1)
        matrix[0, -1] = adult_fertility
        return abs(np.linalg.eigvals(matrix)).max() ** 24

    days = np.arange(len(lives.hourly_eggs)) / 24
    births = 0.5 * lives.hourly_eggs / count

    def excess(growth):
        return (births * growth**-days).sum() - 1

    return {
        "survival": adults.mean(),
        "eggs": lives.hourly_eggs.sum(),
        "lambda_euler_lotka": brentq(excess, 0.1, 1e6) if births.any() else np.nan,
        "lambda_matrix": matrix_growth(adult_sigma ** (1 / 24), fertility / 24),
        "lambda_paper": matrix_growth(adult_sigma, fertility),
        "age_at_maturity": lives.molt_hours[adults, -1].mean() / 24,
        "length_at_maturity": lives.length[adults].mean(),
        "weight_at_maturity": lives.weight[adults].mean(),
        **{f"mean_{name}": traits[name][adults].mean() for name in ("I_max", "alpha", "beta1")},
        "alive": [(lives.hours_survived >= 24 * day).mean() for day in range(p["days"] + 1)],
        "daily_eggs": [0, *lives.hourly_eggs[1:].reshape(-1, 24).sum(axis=1)],
        "stage_duration": np.array([*duration, adult_hours.mean()]) / 24,
        "stage_duration_of_adults": np.array([*stays[adults].mean(0), adult_hours.mean()]) / 24,
        "stage_survival": [*sigma, adult_sigma],
        "stage_molting": [*rho, 0],
        "stage_P": [*sigma * (1 - rho), adult_sigma],
        "stage_G": [*sigma * rho, 0],
        "stage_F": [*[0] * 11, fertility],
    }
