"""A varying parameter on a set of nodes, and the names of the numbers that describe those."""

from dataclasses import dataclass

from popvar.language.graph import ONE, ZERO, Expr, apply, symbol

CARRIED = ("none", "clonal")
"""The kinds of inheritance under which an individual keeps its value."""


@dataclass(frozen=True)
class Trait:
    """Its symbols have spaces, which no name of a user's has."""

    name: str
    inheritance: str
    count: int
    """Of nodes."""
    is_logarithmic: bool = False
    """Whether a quantitative trait is normal in its logarithm."""
    founders: int = 0
    """With mutation, the first nodes hold only those that drew from the initial law."""
    parents: tuple[range, ...] = ()
    """For each of the other nodes, those besides the founders whose offspring can reach it."""

    @property
    def is_pure_clone(self) -> bool:
        return self.inheritance == "clonal" and not self.parents

    @property
    def shift(self) -> Expr:
        """The state of a quantitative trait: how far its mean has moved, in SDs."""
        return symbol(f"shift of {self.name}")

    @property
    def sd(self) -> Expr:
        """Of a quantitative trait, on the scale on which it is normal."""
        return symbol(f"SD of {self.name}")

    def node(self, index: int) -> Expr:
        return symbol(f"{self.name} at node {index}")

    def score(self, index: int) -> Expr:
        """A quantitative trait's node, in SDs from the mean."""
        return symbol(f"score of {self.name} at node {index}")

    def weight(self, index: int) -> Expr:
        """In the initial law."""
        if self.founders and index >= self.founders:
            return ZERO
        return ONE if self.count == 1 else symbol(f"weight of {self.name} at node {index}")

    @property
    def kernel(self) -> Expr:
        """For one node after another, its share of the offspring of each founder and parent."""
        return symbol(f"kernel of {self.name}")

    def value(self, index: int) -> Expr:
        if self.inheritance != "quantitative":
            return self.node(index)
        moved = self.sd * self.shift
        if self.is_logarithmic:
            return self.node(index) * apply("exp", moved)
        return self.node(index) + moved
