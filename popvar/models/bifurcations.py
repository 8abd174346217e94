"""From a family of systems to the traces of a window, for built-in and typed models alike."""

from collections.abc import Callable, Iterator

import numpy as np

from popvar.models.window import Trace, Window, stability_of
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.continuation.branches import Branch
from popvar.numerics.continuation.family import Family
from popvar.numerics.continuation.one_parameter import bifurcation_diagram
from popvar.numerics.continuation.readings import Readings, read_branch, read_mark
from popvar.numerics.continuation.survey import Border, Fate, Survey, fitted_box
from popvar.numerics.continuation.two_parameters import bifurcation_curves

ORDER = (
    *("equilibrium", "cycle", "fold", "transcritical", "hopf"),
    *("fold_of_cycles", "period_doubling", "torus"),
)
CAUSES = "it may be the edge of a basin, the onset of chaos, or a cycle that meets a saddle"


def _plain_name(fate: Fate) -> str:
    return fate.regime.name.lower()


@np.errstate(all="ignore")
def find_branches(
    window: Window, family: Family, regime_name: Callable[[Fate], str] = _plain_name
) -> list[Branch]:
    window.progress("surveying the window")
    survey = Survey(family, fitted_box(family, window.lows, window.highs))
    search = bifurcation_curves if len(window.names) == 2 else bifurcation_diagram
    branches, borders = search(survey, window.progress)
    for border in borders:
        window.warn(_border_warning(window, border, regime_name))
    return sorted(branches, key=_rank)


def traces_of(
    branches: list[Branch], describe: Callable[[Readings], dict[str, Array]]
) -> Iterator[Trace]:
    """`describe` gives the model's own outputs."""
    for number, branch in enumerate(branches, 1):
        first, last = branch.curve.ends
        parts = [(branch.kind, read_branch(branch), (first.value, last.value))]
        for kind, readings, ends in parts + [(m.kind, read_mark(m), None) for m in branch.marks]:
            yield Trace(
                kind, number, readings.values, _common(kind, readings) | describe(readings), ends
            )


def _rank(branch: Branch) -> tuple[int, int, float]:
    return ORDER.index(branch.kind), branch.doublings, branch.curve.points[0].place[0]


def _common(kind: str, readings: Readings) -> dict[str, Array]:
    outputs = {
        "frequency": readings.frequencies,
        "period": readings.periods,
        "multiplier": abs(readings.multipliers[:, 0]),
        "floquet_real": readings.multipliers.real,
        "floquet_imag": readings.multipliers.imag,
    }
    if kind in ("equilibrium", "cycle"):
        is_unknown = readings.is_cycle & (readings.noise > np.maximum(abs(readings.growth), 0.1))
        growth = np.where(is_unknown, np.nan, readings.growth)
        return outputs | {"stability": stability_of(growth, readings.noise)}
    # At a bifurcation it is the other directions that decide.
    noise = np.maximum(readings.noise, 1e-2) if readings.is_cycle else 10 * readings.noise + 1e-7
    return outputs | {"stability": stability_of(np.maximum(readings.growth, 0), noise)}


def _border_warning(window: Window, border: Border, name: Callable[[Fate], str]) -> str:
    def place(values: Floats) -> str:
        return ", ".join(f"{axis} = {x:.3g}" for axis, x in zip(window.names, values, strict=True))

    places = border.places
    where = place(places[len(places) // 2])
    where += f" and {len(places) - 1} more" if len(places) > 1 else ""
    one, other = sorted(map(name, border.fates))
    what = "curve" if len(window.names) == 2 else "special point"
    return f"no {what} explains the change between {one} and {other} near {where}; {CAUSES}"
