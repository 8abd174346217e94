"""Sobol indices as tidy columns, and as a table for people."""

import math
from collections.abc import Sequence

import numpy as np

from popvar.experiment.sample import INDEX_COLUMNS
from popvar.numerics.arrays import Floats
from popvar.results.tables.rows import Columns
from popvar.results.tables.summary import aligned, leading_outputs, number_text
from popvar.sensitivity.sobol import CONFIDENCE
from popvar.sensitivity.study import Finding, Study

MOST_TABLES = 16


def index_columns(study: Study, findings: Sequence[Finding]) -> Columns:
    """A row for each treatment, response and parameter."""
    count, measures = len(study.parameters), [finding.measures for finding in findings]
    blank = np.full((6, count), np.nan)
    indices = np.hstack(
        [
            np.vstack([m.indices.first_order, m.indices.total_order]) if m.indices else blank
            for m in measures
        ]
    )
    facts = [(m.mean, m.sd, m.noise_share, m.points_used, m.runs_missing) for m in measures]
    columns = (
        np.repeat(np.array([str(finding.response) for finding in findings], dtype=object), count),
        np.tile(np.array(study.parameters, dtype=object), len(findings)),
        *indices,
        *(np.repeat(fact, count) for fact in zip(*facts, strict=True)),
    )
    places = {
        axis: np.repeat(study.runs.levels(axis)[[f.levels[axis] for f in findings]], count)
        for axis in study.axes
    }
    return places | dict(zip(INDEX_COLUMNS, columns, strict=True))


def index_table(study: Study, findings: Sequence[Finding]) -> str:
    """For each leading output and treatment, the parameters by falling total index."""
    leading = leading_outputs(study.runs)
    chosen = [f for output in leading for f in findings if f.response.output == output]
    lines = [line for finding in chosen[:MOST_TABLES] for line in (*_table(study, finding), "")]
    averaged = f", each the mean of {study.replicates:,} replicates" * (study.replicates > 1)
    lines.append(
        f"Sobol indices with {CONFIDENCE:.0%} bootstrap intervals, from {study.num:,} × "
        f"{len(study.parameters) + 2} draws{averaged}."
    )
    if (shown := len(chosen[:MOST_TABLES])) < len(findings):
        lines.append(f"{shown} of {len(findings):,} tables; --format csv gives all.")
    return "\n".join([*lines, ""])


def described(study: Study, finding: Finding) -> str:
    """As in "eggs at cv = 0.5"."""
    levels = finding.levels.items()
    at = (f"{axis} = {number_text(study.runs.levels(axis)[level], 6)}" for axis, level in levels)
    return " at ".join(filter(None, [str(finding.response), ", ".join(at)]))


def _table(study: Study, finding: Finding) -> list[str]:
    measures, facts = finding.measures, []
    if not math.isnan(measures.mean):
        numbers = f"mean {number_text(measures.mean)}, SD {number_text(measures.sd, 3)}"
        facts.append(numbers if finding.response.code is None else f"share {measures.mean:.2%}")
    if measures.noise_share > 0:
        facts.append(f"{100 * measures.noise_share:.3g}% of a run's variance is noise")
    if measures.runs_missing:
        facts.append(f"{measures.runs_missing:,} runs have no value")
    if not (indices := measures.indices):
        facts.append(f"no indices, as {measures.why_none}")
        return [f"{described(study, finding)}: {'; '.join(facts)}"]
    rows = [
        [study.parameters[at], _cell(indices.first_order[:, at]), _cell(indices.total_order[:, at])]
        for at in np.argsort(-indices.total_order[0], kind="stable")
    ]
    table = aligned([["parameter", " first order", " total order"], *rows])
    return [f"{described(study, finding)}: {'; '.join(facts)}", *table]


def _cell(index: Floats) -> str:
    return "{:z6.3f} ({:z.3f} to {:z.3f})".format(*index)
