"""Figures of feeding trials."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.lines import Line2D

from popvar.feeding.response import Reading
from popvar.feeding.variability import Variability
from popvar.plots.sheet import Sheet
from popvar.plots.style import BLUE, GREY, VERMILION, save, styled
from popvar.plots.text import escaped
from popvar.results.tables.summary import number_text

MOST_GROUPS = 12


def plot_variability(results: Sequence[Variability], title: str, output: Path) -> list[str]:
    """For each group, its individuals in order of their means, and one half against the other."""
    notes = _left_out(results)
    has_halves = bool(results[0].trials.sessions)
    with styled(notes):
        columns = 1 + has_halves
        sheet = Sheet(len(results[:MOST_GROUPS]) * columns, columns)
        rows = sheet.panels[::columns], sheet.panels[columns - 1 :: columns]
        for ranked, halves, result in zip(*rows, results, strict=False):
            name = f"{result.trials.group}: " if result.trials.group else ""
            cv, spearman = (number_text(result.statistics[key], 2) for key in ("cv", "spearman"))
            order = np.argsort(result.means)
            ranks = np.arange(1, len(order) + 1)
            ranked.plot(ranks, result.trials.rates[order], ".", color=GREY, markersize=3)
            ranked.plot(ranks, result.means[order], "o", color=BLUE, markersize=3)
            ranked.set(
                xlabel="individual, by its mean", ylabel="rate", title=escaped(f"{name}CV {cv}")
            )
            if not has_halves:
                continue
            halves.plot(result.first_half, result.second_half, "o", color=BLUE, markersize=3)
            middle = result.means.mean()
            halves.axline((middle, middle), slope=1, color=GREY, linewidth=0.8, zorder=0)
            halves.set(xlabel="mean rate in one half of the sessions", ylabel="in the other half")
            halves.set_title(escaped(f"{name}Spearman {spearman}"))
        keys = {"a session": (".", GREY), "its mean": ("o", BLUE)}
        legend = {k: Line2D([], [], marker=m, color=c, ls="") for k, (m, c) in keys.items()}
        save(sheet.finish(title, legend), output)
    return notes


def plot_response(results: Sequence[Reading], title: str, output: Path) -> list[str]:
    notes, results = _left_out(results), results[:MOST_GROUPS]
    columns = 2 if len(results) == 4 else min(len(results), 3)
    with styled(notes):
        sheet = Sheet(len(results), columns)
        panels = sheet.panels
        food = np.linspace(0, max(reading.food.max(initial=0) for reading in results), 200)
        for panel, reading in zip(panels, results, strict=False):
            (points,) = panel.plot(reading.food, reading.rate, "o", color=BLUE, markersize=3)
            (curve,) = panel.plot(food, reading.fit.rate_at(food), color=VERMILION)
            quality = number_text(reading.fit.r_squared, 2)
            panel.set(xlabel="food", ylabel="rate", title=escaped(f"{reading.name}, R² {quality}"))
            panel.sharey(panels[0])
        panels[0].autoscale()
        save(sheet.finish(title, {"a sample": points, "Monod fit": curve}), output)
    return notes


def _left_out(results: Sequence[object]) -> list[str]:
    return [f"only the first {MOST_GROUPS} groups are drawn"] if results[MOST_GROUPS:] else []
