"""A config's values, each with the place that it came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np

from popvar.inputs.mistakes import Mistakes, Place, shown, suggest


@dataclass(frozen=True)
class Node:
    value: Any
    """A scalar, a list of nodes, or a dict of nodes by their key's text."""
    place: Place
    typed: str | None = field(default=None, compare=False)
    """A scalar as it was written."""

    @classmethod
    def wrap(cls, value: Any, place: Place) -> "Node":
        """Make nodes of plain Python or NumPy values."""
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, PurePath):
            value = str(value)
        if isinstance(value, Mapping):
            return cls({str(key): cls.wrap(item, place) for key, item in value.items()}, place)
        if isinstance(value, list | tuple | range):
            return cls([cls.wrap(item, place) for item in value], place)
        return cls(value, place)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def text(self) -> str:
        """For a name or a description, which stays as it is even if it reads like a number."""
        if self.value is None:
            return ""
        return str(self.plain()) if self.typed is None else self.typed

    def described(self) -> str:
        if self.value is None:
            return "nothing"
        return str(self.value).lower() if isinstance(self.value, bool) else shown(self.plain())

    def entries(self, what: str) -> dict[str, "Node"]:
        """A copy of this mapping. One that is left empty counts as a mapping."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            expected = "expected `name: value` lines, with a space after each colon"
            raise self.place.error(f"{what}: {expected}; got {self.described()}")
        return dict(self.value)


def refuse_unknown(entries: Mapping[str, Node], known: Iterable[str], mistakes: Mistakes) -> None:
    for key, node in entries.items():
        if key not in known:
            mistakes.add(node.place.error(f"unknown key {shown(key)}{suggest(key, known)}"))
