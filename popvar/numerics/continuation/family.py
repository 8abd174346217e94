"""What continuation needs to know about a flow or a map that depends on parameters."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.ode.flow import Flow


@dataclass(frozen=True, eq=False)
class Form:
    """The variables of some systems. They compare by identity, so a family makes each once."""

    logarithmic: Mask
    """The densities that are present, and so stand as their logarithms."""
    absent: Mask
    """The densities that are 0 and stay so."""
    centres: Floats
    sizes: Floats
    """A variable's scale is its size, and more the further it is from its centre."""
    shown: Ints
    """The variables that mean the same in every form of the family. Only they tell orbits apart."""

    @cached_property
    def free(self) -> Ints:
        return np.flatnonzero(~self.absent)

    @cached_property
    def face(self) -> bytes:
        """Equal for the forms in which the same species are absent."""
        return self.absent[self.shown].tobytes()

    @cached_property
    def typical(self) -> Floats:
        """The size of each variable itself, and not of its logarithm."""
        return np.where(self.logarithmic, self.plain(self.centres), self.sizes)

    def scales(self, states: Floats) -> Floats:
        return self.sizes + 0.5 * abs(states - self.centres)

    def plain(self, states: Floats) -> Floats:
        """With densities in place of their logarithms."""
        return np.exp(states, out=states.copy(), where=self.logarithmic)


@dataclass(frozen=True)
class Systems:
    """A cell for each row of parameter values. Where there is no system, the flow gives NaN."""

    flow: Flow
    laws: Floats
    """(cells, laws, variables): the weights of sums of plain variables that never change."""
    totals: Floats
    observe: int = 0
    outputs: int = 0
    """If there are any, `observe` gives the variables and then them, as for a `Monitor`."""


@dataclass(frozen=True)
class Found:
    """States of one form, each with its row among the parameter values that were asked about."""

    form: Form
    rows: Ints
    states: Floats
    regimes: Array | None = None
    periods: Floats | None = None
    """Like `regimes`, only for attractors."""


class Family(ABC):
    discrete = False

    @abstractmethod
    def systems(self, form: Form, values: Floats) -> Systems: ...

    @abstractmethod
    def equilibria(self, values: Floats) -> Iterable[Found]:
        """The isolated ones."""

    @abstractmethod
    def attractors(self, values: Floats, starts: int) -> Iterable[Found]:
        """Where so many scattered starts lead; for 0, where that of the regime map does."""

    def exists(self, values: Floats) -> Mask:
        """Whether there is a system at all. Near where there is none, its mesh may explode."""
        return np.ones(len(values), dtype=bool)

    def invaded(self, form: Form, invaders: Mask) -> Form:
        """The form in which these absent densities are present."""
        raise NotImplementedError

    def suited(self, form: Form, values: Floats) -> Sequence[Form]:
        """If the variables stand for a continuum: the mesh for each row, as fine as this one."""
        return [form] * len(values)

    def finer(self, form: Form, values: Floats, highs: Floats) -> Form | None:
        """One that resolves an orbit with these maxima, at one row of values; None if none does."""
        return form

    def transfer(self, old: Form, new: Form) -> Floats:
        """The matrix that takes states to a form which `suited` or `finer` gave."""
        raise NotImplementedError
