"""A table of numbers as a parameter's value, and what a model says of its columns."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from popvar.numerics.arrays import Floats

TIME_NAMES = ("day", "time")
"""A table whose first column has one of these names is a time series."""


@dataclass(frozen=True)
class Quantity:
    unit: str = ""
    """A file's numbers are converted to it."""
    aliases: str = ""
    """A regular expression of other headings, in singular lower-case words."""
    usual: tuple[float, float] | None = None
    """A file's values outside this range get a warning."""
    any_heading: bool = False
    """Whether a series' only column beside the time is taken, whatever it is called."""
    may_repeat: bool = False
    """Whether a file may list a value of the first column twice, as measured animals do."""


class Table(tuple[tuple[float, ...], ...]):
    """Rows of numbers. Every block of runs needs their text and array, so those are kept."""

    source: str = ""
    """The file that it was read from, if any."""
    origin: datetime | None = None
    """The date of day 0, if the file had dates."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """From reading its file."""

    @cached_property
    def array(self) -> Floats:
        array = np.array(tuple(self))
        array.flags.writeable = False
        return array

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        return np.array(self.array, dtype, copy=copy)

    @cached_property
    def _text(self) -> str:
        return super().__repr__()

    def __repr__(self) -> str:
        return self._text
