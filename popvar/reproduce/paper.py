"""What is reproduced of a paper: the data in `papers/`."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, StrictBool, ValidationError, model_validator

from popvar.inputs.mistakes import InputError, Mistakes, shown, suggest
from popvar.inputs.text import read_text
from popvar.inputs.yaml_io import parse_yaml

FOLDER = Path(__file__).with_name("papers")


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Run(_Entry):
    config: str
    set: dict[str, Any] = {}


class Figure(_Entry):
    place: str
    caption: str
    experiment: str
    plot: dict[str, Any] = {}
    curves: str | None = None


class Table(_Entry):
    place: str
    caption: str
    experiment: str
    variables: list[str]
    columns: dict[str, str | list[float | None]]
    """For each heading, published values, or an expression that each reading gets a column of."""


class Outcome(_Entry):
    """What a claim comes to under the inferred reading."""

    recorded: Literal["agrees", "differs"]
    reason: str | None = None
    ours: str | None = None
    """If it is measured otherwise."""


class Claim(_Entry):
    place: str
    claim: str
    published: StrictBool | float | tuple[float, float]
    ours: str
    """An expression."""
    tolerance: float | None = None
    basis: str | None = None
    """How the tolerance was set."""
    assumed: str | None = None
    recorded: Literal["agrees", "differs"]
    reason: str | None = None
    tests: str | None = None
    """The main conclusion that it bears on."""
    chosen_on: bool = False
    """Whether the inferred reading was chosen on it, so that it cannot validate that reading."""
    inferred: Outcome | None = None

    @property
    def is_in_words(self) -> bool:
        return isinstance(self.published, bool)

    def as_inferred(self) -> "Claim":
        assert self.inferred
        return self.model_copy(
            update=dict(self.inferred) | {"ours": self.inferred.ours or self.ours}
        )

    @model_validator(mode="after")
    def _is_explained(self) -> Self:
        if isinstance(self.published, float) and self.tolerance is None:
            raise ValueError("a published number needs a tolerance")
        if self.tolerance is not None and not self.basis:
            raise ValueError("a tolerance needs its basis")
        for outcome in (self, self.inferred):
            if outcome and outcome.recorded == "differs" and not outcome.reason:
                raise ValueError("a difference needs a reason")
        return self


class Conclusion(_Entry):
    place: str
    conclusion: str
    note: str = ""


class Inference(_Entry):
    """A second reading of the paper, inferred from its numbers. Everything is run under both."""

    set: dict[str, Any]
    about: str


class Paper(_Entry):
    citation: str
    conclusions: dict[str, Conclusion] = {}
    inferred: Inference | None = None
    experiments: dict[str, Run]
    figures: list[Figure]
    tables: list[Table] = []
    claims: list[Claim]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        tested = {claim.tests for claim in self.claims if claim.tests}
        if odd := tested ^ set(self.conclusions):
            raise ValueError(f"{min(odd)} must be both a conclusion and tested by a claim")
        if any(bool(claim.inferred) != bool(self.inferred) for claim in self.claims):
            raise ValueError("every claim needs an outcome for each reading, and no other")
        return self


def paper_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("[!.]*.yaml"))


def read_papers(wanted: str | None) -> dict[str, Paper]:
    """All, or those whose name starts with `wanted`."""
    names = [name for name in paper_names() if name.startswith((wanted or "").casefold())]
    if not names:
        raise InputError(f"no paper {shown(wanted)}{suggest(wanted or '', paper_names())}")
    return {name: _read(FOLDER / f"{name}.yaml") for name in names}


def _read(path: Path) -> Paper:
    mistakes = Mistakes()
    root = parse_yaml(*read_text(path), mistakes)
    mistakes.raise_any()
    try:
        return Paper.model_validate(root.plain())
    except ValidationError as error:
        faults = (f"{path}: {'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise InputError("\n".join(faults)) from None
