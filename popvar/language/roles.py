"""What a process does to the individuals that carry a varying parameter."""

from collections.abc import Collection
from dataclasses import dataclass

from popvar.language.graph import ONE, ZERO, Expr, apply
from popvar.language.system import Process


@dataclass(frozen=True)
class Transfer:
    """A move; with no `target` a death, and with no `source` a birth."""

    count: Expr
    """Individuals in one event."""
    source: str | None
    target: str | None
    is_focal: bool
    """Whether the focal individual is the one that leaves, or the parent. If not, those that leave
    are picked at random, and those that arrive draw from the initial law."""


@dataclass(frozen=True)
class Roles:
    focal: str | None
    """The state of the first carrier on the left, which gives the rate its value. Without one,
    the rate is averaged over all carriers."""
    transfers: tuple[Transfer, ...]
    """Deaths and moves, in the order of the left side; then births."""


def roles_in(process: Process, carriers: Collection[str]) -> Roles:
    left, right = (_counts(side, carriers) for side in (process.left, process.right))
    focal = next(iter(left), None)
    gains = {state: _excess(count, left.get(state, ZERO)) for state, count in right.items()}
    transfers = []
    for state, count in left.items():
        lost = _excess(count, right.get(state, ZERO))
        first = _least(lost, ONE) if state == focal else ZERO
        for leaving, is_focal in ((first, True), (_excess(lost, first), False)):
            for target in (target for target in gains if target != state):
                moved = _least(leaving, gains[target])
                transfers.append(Transfer(moved, state, target, is_focal))
                leaving, gains[target] = _excess(leaving, moved), _excess(gains[target], moved)
            transfers.append(Transfer(leaving, state, None, is_focal))
    transfers += [Transfer(count, None, state, bool(focal)) for state, count in gains.items()]
    return Roles(focal, tuple(transfer for transfer in transfers if transfer.count is not ZERO))


def _counts(side: tuple[tuple[Expr, str], ...], carriers: Collection[str]) -> dict[str, Expr]:
    counts: dict[str, Expr] = {}
    for count, state in side:
        if state in carriers and count is not ZERO:
            counts[state] = counts.get(state, ZERO) + count
    return counts


def _covers(a: Expr, b: Expr) -> bool:
    """Whether a is plainly at least b, as `1 + e` is at least 1."""
    parts = (a, *a.args) if a.op == "add" else (a,)
    return b is ZERO or any(
        part is b or (part.op == b.op == "constant" and part.label >= b.label) for part in parts
    )


def _excess(a: Expr, b: Expr) -> Expr:
    return ZERO if _covers(b, a) else a - b if _covers(a, b) else apply("max", a - b, 0)


def _least(a: Expr, b: Expr) -> Expr:
    return a if _covers(b, a) else b if _covers(a, b) else apply("min", a, b)
