"""Nodes and quadrature weights on the trait axis, for runs that share a shape."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popvar.models.block import Block
from popvar.models.morozov_trait.shapes import Shape, corners
from popvar.numerics.arrays import Floats
from popvar.numerics.quadrature import Rule, gauss, lobatto


@dataclass(frozen=True)
class Element:
    """A panel put in its place."""

    rule: Rule
    columns: slice
    left: Floats
    """(runs or 1, 1), like `width`."""
    width: Floats


@dataclass(frozen=True)
class Mesh:
    """Arrays have one row if all runs share the range and D."""

    elements: tuple[Element, ...]
    nodes: Floats
    weights: Floats
    low: Floats
    """(runs or 1, 1), like the next two."""
    high: Floats
    reach: Floats
    """D."""

    def second_derivative(self) -> Floats:
        """Acts on masses, with no flux through the ends. The shape must be diffusive."""
        matrix = np.zeros((*self.nodes.shape, self.nodes.shape[1]))
        for element in self.elements:
            stiffness = element.rule.stiffness / element.width[:, :, None]
            matrix[:, element.columns, element.columns] -= stiffness
        return matrix / self.weights[:, None]

    def interpolate(self, values: Floats, points: Floats) -> Floats:
        """From (runs, times, nodes) to (runs, times, points), for points within the range."""
        result = np.zeros((*values.shape[:2], points.shape[1]))
        for index, element in enumerate(self.elements):
            local = (points - element.left) / element.width
            basis = element.rule.basis(np.clip(local, 0, 1))
            piece = np.einsum("...tn,...pn->...tp", values[:, :, element.columns], basis)
            np.copyto(result, piece, where=((local >= 0) | (index == 0))[:, None])
        return result


def build_mesh(block: Block, shape: Shape) -> Mesh:
    geometry = np.column_stack([corners(block)[:, shape.corners], block.numbers("D")])
    if (geometry == geometry[0]).all():
        geometry = geometry[:1]
    edges, reach = geometry[:, :-1], geometry[:, -1:]
    elements = tuple(_elements(edges, shape))
    nodes, weights = np.zeros((2, len(edges), shape.nodes))
    for element in elements:
        nodes[:, element.columns] = element.left + element.width * element.rule.nodes
        weights[:, element.columns] += element.width * element.rule.weights
    return Mesh(elements, nodes, weights, edges[:, :1], edges[:, -1:], reach)


def _elements(edges: Floats, shape: Shape) -> Iterator[Element]:
    first = 0
    for (stretch, start, stop), count in zip(shape.panels, shape.counts, strict=True):
        left, right = edges[:, stretch, None], edges[:, stretch + 1, None]
        rule = lobatto(count + 1) if shape.diffusive else gauss(count)
        columns = slice(first, first + len(rule.nodes))
        yield Element(rule, columns, left + start * (right - left), (stop - start) * (right - left))
        first += count
