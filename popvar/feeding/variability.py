"""How much individuals differ, and how consistently (Morozov et al. 2013, Figs. 1 and 2)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from popvar.feeding.repeatability import Anova, anova, cv_before_truncation
from popvar.feeding.trials import Trials
from popvar.numerics.arrays import Floats

ROUNDING = 1e-12
"""Means closer than this share of the largest rate differ only by the order of addition."""
FEW_PAIRS = 10


@dataclass(frozen=True)
class Variability:
    trials: Trials
    means: Floats
    first_half: Floats
    second_half: Floats
    """For each individual; NaN if it has no rate in that half."""
    statistics: dict[str, float]
    """In the order and under the names that are printed."""
    notes: tuple[str, ...]


def variability(trials: Trials, odd_even: bool = False) -> Variability:
    """The middle one of an odd number of sessions belongs to the first half."""
    notes: list[str] = []
    # A power of two scales exactly, and keeps squares within range in any unit.
    unit = math.ldexp(0.5, math.frexp(np.nanmax(np.abs(trials.rates)))[1])
    rates = trials.rates / unit
    individuals, sessions = rates.shape
    position = np.arange(sessions)
    is_first = position % 2 == 0 if odd_even else position < sessions / 2
    means, first, second = map(_means, (rates, rates[:, is_first], rates[:, ~is_first]))
    mean, sd = float(means.mean()), math.nan
    if individuals > 1:
        sd = float(means.std(ddof=1)) if np.ptp(means) > ROUNDING else 0.0
    if means.min() <= 0:
        notes.append("an individual's mean is not positive, so there is no max_min_ratio")
    if mean <= ROUNDING:
        notes.append("the mean is not positive, so there is no cv")
    per_mean = 1 / mean if mean > ROUNDING else math.nan
    if trials.sessions:
        pairs, spearman, spearman_p = _split_half(first, second, notes)
    else:
        notes.append(
            "no column gives the session, so there is no spearman; name one with --session"
        )
        first = second = np.full(individuals, np.nan)
        pairs, spearman, spearman_p = 0, math.nan, math.nan
    table = _anova(rates, means, notes)
    config_cv = cv_before_truncation(individual_cv := table.between_sd * per_mean)
    if math.isnan(config_cv) and not math.isnan(individual_cv):
        notes.append("individuals differ more than a truncated normal trait can: no config_cv")
    statistics = {
        "individuals": individuals,
        "sessions": sessions,
        "mean": mean * unit,
        "sd": sd * unit,
        "cv": sd * per_mean,
        "max_min_ratio": float(means.max()) / float(means.min()) if means.min() > 0 else math.nan,
        "spearman_n": pairs,
        "spearman": spearman,
        "spearman_p": spearman_p,
        "anova_F": table.F,
        "anova_p": table.p,
        "repeatability": table.repeatability,
        "repeatability_low": table.low,
        "repeatability_high": table.high,
        "individual_cv": individual_cv,
        "config_cv": config_cv,
    }
    return Variability(trials, means * unit, first * unit, second * unit, statistics, tuple(notes))


def _means(rates: Floats) -> Floats:
    counts = np.isfinite(rates).sum(axis=1)
    return np.nansum(rates, axis=1) / np.where(counts, counts, np.nan)


def _anova(rates: Floats, means: Floats, notes: list[str]) -> Anova:
    counts = np.isfinite(rates).sum(axis=1)
    if len(means) < 2 or counts.max() < 2:
        notes.append("ANOVA and repeatability need two individuals, one of them measured twice")
        return Anova()
    if np.nanmax(rates) - np.nanmin(rates) <= ROUNDING:
        notes.append("all rates are equal, so there is no ANOVA or repeatability")
        return Anova(between_sd=0.0)
    within = float(np.nansum((rates - means[:, None]) ** 2) / (counts - 1).sum())
    if within <= ROUNDING**2:
        notes.append("no individual's rate varies, so there is no F or interval")
        within = 0.0
    table = anova(means, counts, within)
    if table.F <= 1:
        notes.append("individuals differ no more than noise explains; repeatability is given as 0")
    return table


def _split_half(first: Floats, second: Floats, notes: list[str]) -> tuple[int, float, float]:
    both = ~np.isnan(first + second)
    if (pairs := int(both.sum())) < 3:
        notes.append("spearman needs three individuals with a rate in both halves")
        return pairs, math.nan, math.nan
    if pairs < len(both):
        notes.append(f"spearman leaves out {len(both) - pairs} with no rate in one half")
    ranks = np.array([_ranks(first[both]), _ranks(second[both])])
    if not np.ptp(ranks, axis=1).all():
        notes.append("the means of a half are all equal, so there is no spearman")
        return pairs, math.nan, math.nan
    if pairs < FEW_PAIRS:
        notes.append(f"spearman_p is rough for fewer than {FEW_PAIRS} individuals")
    rho = float(np.corrcoef(ranks)[0, 1])
    return pairs, rho, float(betainc(pairs / 2 - 1, 0.5, 1 - rho**2))


def _ranks(values: Floats) -> Floats:
    """Ties share their mean rank, even where rounding has made them differ."""
    order = np.argsort(values)
    tie = np.concatenate([[0], np.cumsum(np.diff(values[order]) > ROUNDING)])
    sizes, ranks = np.bincount(tie), np.empty(len(values))
    ranks[order] = (np.cumsum(sizes) - (sizes - 1) / 2)[tie]
    return ranks
