"""What a model declares. Validation, help, file attributes and reference pages all come from it.

A declaration imports neither numba nor SciPy: `Analysis.run` names the code that does.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, Literal

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.kinds import Kind, Value
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Floats

LANES = 16
"""Runs that kernels follow side by side, so that a block with fewer takes as long."""


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value
    kind: Kind
    unit: str
    meaning: str
    symbol: str = ""
    """As the paper writes it. `_` or a digit starts a subscript."""
    label: str = ""
    """A few words for a figure's axis, where the meaning does not serve."""


@dataclass(frozen=True)
class Dimension:
    """An output's own axis: fixed `labels`, or evenly spaced points that cover every run."""

    name: str
    unit: str
    meaning: str
    span: Callable[[Block], tuple[float, float, int]] | None = None
    """The first and last coordinate and the number of points that a block needs. The axis takes
    the extremes over all blocks, and holds integers if the span does."""
    labels: tuple[str, ...] = ()
    role: Literal["", "depth", "samples"] = ""
    """For figures: depth runs downwards, and samples are drawn as dots over one place."""
    symbol: str = ""
    label: str = ""


@dataclass(frozen=True)
class Output:
    name: str
    unit: str
    meaning: str
    dimensions: tuple[Dimension, ...] = ()
    categories: tuple[str, ...] = ()
    """If given, the output is an index into these names, and starts as 0 in place of NaN."""
    symbol: str = ""
    label: str = ""
    category_labels: tuple[str, ...] = ()
    """For a legend, where the categories' names do not explain themselves."""
    is_share: bool = False
    """Whether it is 1 or 0, so that its mean over replicates is a share of them."""

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return np.dtype("i1" if self.categories else "<f8")


@dataclass(frozen=True)
class Status:
    """A way for a run to end other than `ok`."""

    name: str
    meaning: str
    failed: bool = True
    """False if it is a finding about the model and not a shortfall of the computation."""


@dataclass(frozen=True)
class Problem:
    """Parameter values that do not go together. The first one that the config sets is blamed."""

    parameters: tuple[str, ...]
    message: str
    in_sweeps: bool = True
    """False if a sweep may go ahead, because such runs get a status."""


@dataclass(frozen=True)
class Analysis:
    name: str
    meaning: str
    run: str
    """`module:function` of a function (Block, Outputs) -> None, imported when first needed.
    It runs in several threads at once, and a run's result may not depend on the other rows.
    With `kinds` it is a function (Window) -> Iterable[Trace]."""
    outputs: tuple[Output, ...]
    headline: tuple[str, ...]
    """The scalar outputs that the summary table leads with."""
    drawn: tuple[str, ...] = ()
    """The series that a figure of a few runs shows; or what a diagram of branches does."""
    phase_plane: tuple[str, ...] = ()
    """Two of those, to draw against each other too."""
    deterministic: str = ""
    """The analysis whose series a figure draws beside this one's random ones."""
    statuses: tuple[Status, ...] = ()
    """Their codes count from 1."""
    cost: Callable[[Block], Floats] = field(default=lambda block: np.ones(block.size))
    """Each run's rough time at worst, in microseconds, so that blocks take about equal time."""
    scratch: Callable[[Block, Mapping[str, int]], Floats] = field(default=lambda *_: np.zeros(1))
    """The bytes that each run needs besides its outputs, if that can be many. It is also given
    the length of each own dimension by name, which is 0 if no recorded output has it."""
    least_block: int = 1
    """The fewest runs worth a block, where a block takes a long time however few it has."""
    check: Callable[[Block], Iterable[Problem]] = field(default=lambda block: ())
    unused: Callable[[Block], Iterable[str]] = field(default=lambda block: ())
    """The parameters that have no effect on any run of a block."""
    is_random: Callable[[Block], bool] = field(default=lambda block: False)
    """Whether the seed matters to some run of a block."""
    arguments: tuple[object, ...] = ()
    """Passed to `run` before the others."""
    kinds: tuple[str, ...] = ()
    """If given, it traces branches and points of these kinds in a window, and has no grid."""

    @property
    def traces(self) -> bool:
        return bool(self.kinds)

    @cached_property
    def status(self) -> Output:
        names = ("ok", *(status.name for status in self.statuses))
        return Output("status", "", "how the run ended", categories=names)

    def fill(self, block: Block, out: Outputs) -> None:
        resolve_name(self.run)(*self.arguments, block, out)

    def trace(self, window: Window) -> list[Trace]:
        return list(resolve_name(self.run)(*self.arguments, window))


@dataclass(frozen=True, eq=False)
class Text:
    """What a user typed for a model."""

    stored: Mapping[str, Any]
    """As a config's `model`, with nothing left in other files."""
    sections: Mapping[str, list[str]]
    """Its lines as they are understood, by heading."""
    identity: Any
    """Plain values that change with all that a result holds, but not with comments or spacing."""
    vary: Mapping[str, Any] = field(default_factory=dict)
    """As a config's `vary`."""


@dataclass(frozen=True)
class Model:
    name: str
    summary: str
    paper: str
    parameters: tuple[Parameter, ...]
    analyses: tuple[Analysis, ...]
    """The first is the default."""
    text: Text | None = None
    warnings: tuple[str, ...] = ()

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def analysis(self) -> dict[str, Analysis]:
        return {analysis.name: analysis for analysis in self.analyses}

    @cached_property
    def defaults(self) -> dict[str, Value]:
        return {parameter.name: parameter.default for parameter in self.parameters}
