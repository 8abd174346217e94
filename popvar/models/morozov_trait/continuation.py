"""The `continuation` analysis. Each point has the mesh of its own parameters, or a finer one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.mesh import build_mesh
from popvar.models.morozov_trait.resolution import REFINEMENTS, largest_predator
from popvar.models.morozov_trait.shapes import Shape, choose_shapes
from popvar.models.morozov_trait.system import discretise
from popvar.models.morozov_trait.traits import attack, attack_is_positive
from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.continuation import Classes, PredatorPrey
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.continuation.family import Form

HEADROOM = 1.7
"""More than a step along a branch can multiply the predator's peak by."""


def continuation(window: Window) -> Iterator[Trace]:
    return _Traits(window).trace()


def _finest(block: Block) -> int:
    return REFINEMENTS if block.setting("nodes") is None else 0


def _mesh_of(classes: Classes) -> tuple[Shape, int]:
    """The shape, and how often it has been refined."""
    return cast(tuple[Shape, int], classes.mesh)


class _Traits(PredatorPrey):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._rules: dict[Shape, tuple[Floats, Floats]] = {}
        """Each shape's nodes and weights, as shares of the range, where it was first used."""

    def classes(self, block: Block, refinement: int) -> Iterator[tuple[Ints, Classes]]:
        if (
            refinement <= _finest(block)
            and (valid := np.flatnonzero(attack_is_positive(block))).size
        ):
            for rows, shape in choose_shapes(block.take(valid), refinement):
                if shape not in self._rules:
                    mesh = build_mesh(block.take(valid[rows[:1]]), shape)
                    width = mesh.high - mesh.low
                    self._rules[shape] = (
                        ((mesh.nodes - mesh.low) / width)[0],
                        (mesh.weights / width)[0],
                    )
                yield valid[rows], Classes(shape.nodes, (shape, refinement))

    def _mesh(self, form: Form) -> tuple[Shape, int]:
        return _mesh_of(self.classes_of[form])

    def community(self, block: Block, classes: Classes) -> Community:
        _, community = discretise(block, _mesh_of(classes)[0])
        mortality = np.where(attack_is_positive(block), community.mortality, np.nan)
        return replace(community, mortality=mortality)

    def exists(self, values: Floats) -> Mask:
        return attack_is_positive(self.window.block_at(values))

    def suited(self, form: Form, values: Floats, refinement: int | None = None) -> Sequence[Form]:
        forms = [form] * len(values)
        refinement = self._mesh(form)[1] if refinement is None else refinement
        for rows, classes in self.classes(self.window.block_at(values), refinement):
            for row in rows.tolist():
                forms[row] = self.form(classes)
        return forms

    def finer(self, form: Form, values: Floats, highs: Floats) -> Form | None:
        block, peak = self.window.block_at(values), np.exp(highs[-1])
        while True:
            shape, refinement = self._mesh(form)
            nodes = build_mesh(block, shape).nodes
            if largest_predator(block, nodes, attack(block, nodes))[0] > HEADROOM * peak:
                return form
            if refinement == _finest(block):
                return None
            (form,) = self.suited(form, values, refinement + 1)

    def transfer(self, old: Form, new: Form) -> Floats:
        """The density is interpolated linearly, which is good enough for a guess."""
        (nodes, weights), (new_nodes, new_weights) = (
            self._rules[self._mesh(form)[0]] for form in (old, new)
        )
        matrix = np.zeros((len(new_nodes) + 2, len(nodes) + 2))
        densities = [np.interp(new_nodes, nodes, column) for column in np.diag(1 / weights)]
        matrix[:-2, :-2], matrix[-2:, -2:] = (densities * new_weights).T, np.eye(2)
        return matrix
