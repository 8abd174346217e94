"""An analysis of a varied model: run on ever finer nodes until two sets in a row agree."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popvar.language.system import System, start_of
from popvar.models.block import Block, Outputs
from popvar.models.contract import Analysis, Status
from popvar.models.typed.fate_declarations import ATTRACTOR, MOST_ATTRACTORS, REGIMES
from popvar.models.typed.values import bindings
from popvar.models.typed.vary.agreement import TOLERANCE, Comparison, Found
from popvar.models.typed.vary.analyses import CLONES, SPECTRUM_EDGE, UNRESOLVED, value_axis
from popvar.models.typed.vary.density import classes_by_node, density
from popvar.models.typed.vary.laws import law_of
from popvar.models.typed.vary.planning import Plans, Start, ladder, rivals, starts_of, system_on
from popvar.numerics.arrays import Floats, Ints, Mask

NUDGE = 1e-8


def refined(system: System, plain: Analysis, course: Analysis, block: Block, out: Outputs) -> None:
    """`plain` is the analysis to run on the nodes, and `course` is `simulate`."""
    for rows, starts in starts_of(system, block, plain is not course):
        Runs(system, plain, course, starts, block.take(rows), out.take(rows)).resolve()


@dataclass(frozen=True)
class Runs:
    """Runs that start on the same nodes."""

    system: System
    plain: Analysis
    course: Analysis
    starts: list[Start]
    block: Block
    out: Outputs

    def take(self, rows: Ints) -> "Runs":
        return replace(self, block=self.block.take(rows), out=self.out.take(rows))

    def unrecorded(self, plain: Analysis, block: Block) -> "Runs":
        """Other runs on the same nodes, only to judge those."""
        nothing = Outputs({"status": np.zeros(block.size)}, {}, slice(None))
        return replace(self, plain=plain, block=block, out=nothing)

    def resolve(self) -> None:
        rungs = ladder(self.system, self.starts, self.plain is not self.course)
        before, plans = next(rungs, None), next(rungs, None)
        if before and all(start.is_exact for start in self.starts):
            self._keep(before, self.run(before), np.ones(self.block.size, dtype=bool))
            return
        if not (before and plans):
            self._give_up()
            return
        runs, coarse = self, self.run(before)
        is_chosen = all(start.is_chosen or start.is_exact for start in self.starts)
        errors = np.full(self.block.size, 0 if is_chosen else np.inf)
        while True:
            fine = runs.run(plans)
            comparison = runs.compared(coarse, fine)
            agree = runs.judge(comparison, before, plans, errors)
            agree &= not any(start.is_too_coarse for start in self.starts)
            if is_chosen:
                coarse["status"] = np.where(agree, fine["status"], self._code(UNRESOLVED))
                runs._keep(before, coarse, np.ones_like(agree))
                return
            runs._keep(plans, fine, agree)
            if agree.all():
                return
            if not (following := next(rungs, None)):
                runs._keep_beginning(plans, comparison, ~agree)
                runs.take(np.flatnonzero(~agree))._give_up()
                return
            runs, coarse = runs.take(np.flatnonzero(~agree)), _rows(fine, ~agree)
            before, plans, errors = plans, following, errors[~agree]

    def run(self, plans: Plans, block: Block | None = None) -> Found:
        """What is recorded, and all else that is needed to judge it or to give the densities."""
        size, found = self.block.size, {}
        for output in (*self.plain.outputs, self.plain.status):
            if output.name in self.out:
                shape = self.out.arrays[output.name].shape[1:]
            elif output.dimensions in ((), (ATTRACTOR,)):
                shape = (MOST_ATTRACTORS,) * len(output.dimensions)
            else:
                continue
            fill = 0 if output.categories else np.nan
            found[output.name] = np.full((size, *shape), fill, output.dtype)
        for name in self._drawn:
            shape = self.out.arrays[f"density_{name}"].shape[1:-1]
            classes = (x for same in classes_by_node(self.system, plans, name) for x in same)
            for key in (f"mean_{name}", *classes):
                found[self._prefix + key] = np.full((size, *shape), np.nan)
        analysis = replace(self.plain, arguments=(system_on(self.system, plans),))
        analysis.fill(block or self.block, Outputs(found, self.out.axes, slice(None)))
        if "regime" in found:
            self._forget_the_dead(found)
        return found

    def _forget_the_dead(self, found: Found) -> None:
        for name, carriers in self.system.carriers.items():
            is_gone = np.all([found[f"{state}_mean"] == 0 for state in carriers], axis=0)
            keys = (f"{m}_{name}_{end}" for m in ("mean", "var") for end in ("min", "max", "mean"))
            for key in (key for key in keys if key in found):
                found[key][is_gone] = np.nan

    @property
    def _drawn(self) -> list[str]:
        return [name for name in self.system.carriers if f"density_{name}" in self.out]

    @property
    def _prefix(self) -> str:
        return "eq_" * (self.plain.name == "equilibrium")

    @cached_property
    def _starts(self) -> Floats:
        starts = np.empty((self.block.size, len(self.system.states)))
        for rows, binding in bindings(self.system, self.block):
            starts[rows] = binding.starts
        return starts

    def compared(self, coarse: Found, fine: Found) -> Comparison:
        sizes = abs(self._starts)
        least = np.min(sizes, axis=1, where=sizes > 0, initial=1.0)
        scales = dict.fromkeys(self.system.outputs, least)
        scales.update(zip(self.system.states, np.where(sizes.T > 0, sizes.T, least), strict=True))
        for name in self.system.carriers:
            law = law_of(self.block, name)
            spread = law.sd[:, 0] + self.block.numbers(f"{name}_mutation")
            scales[f"mean_{name}"] = abs(law.mean[:, 0]) + spread
            scales[f"var_{name}"] = 1e3 * spread**2 + 1e-12 * law.mean[:, 0] ** 2
        noise = np.zeros(self.block.size) if self.system.is_map else self.block.numbers("rtol")
        return Comparison(coarse, fine, scales, np.maximum(TOLERANCE, 100 * noise))

    def judge(self, comparison: Comparison, before: Plans, plans: Plans, errors: Floats) -> Mask:
        """Also notes in the finer results what the comparison has shown, and updates `errors`."""
        if self.plain.name == "equilibrium":
            return self._judge_equilibria(comparison)
        if self.plain is not self.course:
            return self._judge_fates(comparison, before, plans)
        # While the differences fall fast, it is not chaos that makes them.
        earlier, errors[:] = errors.copy(), comparison.final_excess()
        return self._judge_courses(comparison, plans, errors >= earlier / 5)

    def _lack_clones(self, found: Found, pattern: str) -> Mask:
        """Where rival clones are absent. If the fittest node still changes, one may yet invade."""
        means = [found[pattern.format(name)] for name in rivals(self.starts)]
        return np.asarray(np.isnan(means).any(axis=0))

    def _judge_equilibria(self, comparison: Comparison) -> Mask:
        fine, (agree, is_edge) = comparison.fine, comparison.equilibria(self.system.is_map)
        fine["status"][is_edge & (fine["status"] == 0)] = self._code(SPECTRUM_EDGE)
        if rivals(self.starts):
            absent = self._lack_clones(fine, "eq_mean_{}")
            fine["status"][~absent], fine["equilibria"][~absent] = self._code(CLONES), np.inf
            agree &= ~(absent & is_edge)
        return agree

    def _judge_fates(self, comparison: Comparison, before: Plans, plans: Plans) -> Mask:
        fine, first_regime = comparison.fine, int(self.plain.name == "attractors")
        agree, is_irregular = comparison.fates(first_regime)
        if "lyapunov" in fine:
            exponent = fine["lyapunov"]
            is_edge = comparison.differs("lyapunov", abs(exponent), 1e-3 * abs(exponent) + 1e-6)
            is_edge &= (exponent < 0) & ~is_irregular
            exponent[is_edge] = np.nan
            agree &= ~(is_edge & self._lack_clones(fine, "mean_{}_mean"))
        if rivals(self.starts):
            is_undecided = fine["regime"] == first_regime + REGIMES.index("undecided")
            agree &= ~is_undecided.reshape(len(agree), -1).any(axis=1)
        if (rows := np.flatnonzero(is_irregular & agree)).size:
            # Their statistics are too rough to check the nodes, which a simulation does instead.
            runs = self.unrecorded(self.course, self.block.take(rows))
            courses = runs.compared(runs.run(before), runs.run(plans))
            agree[rows] = runs._judge_courses(courses, plans, is_irregular[rows])
        return agree

    def _judge_courses(self, comparison: Comparison, plans: Plans, may_nudge: Mask) -> Mask:
        agree = comparison.courses()
        if (rows := np.flatnonzero(doubted := ~agree & may_nudge)).size:
            runs = self.take(rows)
            starts = (runs._starts * (1 + NUDGE * np.sqrt(np.arange(len(runs._starts.T)) + 1))).T
            nudges = dict(zip(map(start_of, self.system.states), starts, strict=True))
            block = replace(runs.block, columns={**runs.block.columns, **nudges})
            own = runs.compared(_rows(comparison.coarse, doubted), _rows(comparison.fine, doubted))
            agree[rows] = own.courses(runs.run(plans, block))
        return agree

    def _code(self, status: Status) -> int:
        return 1 + len(self.plain.statuses) + (UNRESOLVED, CLONES, SPECTRUM_EDGE).index(status)

    def _keep(self, plans: Plans, found: Found, kept: Mask) -> None:
        if not kept.any():
            return
        runs, found = self.take(np.flatnonzero(kept)), _rows(found, kept)
        for key, values in found.items():
            runs.out[key] = values
        for name in self._drawn:
            series = {k.removeprefix(self._prefix): x.reshape(len(x), -1) for k, x in found.items()}
            axis = self.out.axes[value_axis(name)]
            curves = density(self.system, plans, name, runs.block, series, axis)
            runs.out[f"density_{name}"] = curves[:, 0] if self._prefix else curves

    def _keep_beginning(self, plans: Plans, comparison: Comparison, kept: Mask) -> None:
        """A series is right up to where the last two sets of nodes first disagree."""
        if self.plain is self.course and (agreed := comparison.agreed_times()) is not None:
            series = {key: x for key, x in comparison.fine.items() if x.ndim == 2}
            self._keep(plans, {key: np.where(agreed, x, np.nan) for key, x in series.items()}, kept)

    def _give_up(self) -> None:
        is_continuum = self.plain is not self.course and bool(rivals(self.starts))
        self.out["status"] = self._code(CLONES if is_continuum else UNRESOLVED)
        if is_continuum:
            self.out["equilibria"] = np.inf
        if self.plain.name == "regime":
            self.out["regime"] = REGIMES.index("undecided")


def _rows(found: Found, rows: Mask) -> Found:
    return found if rows.all() else {key: values[rows] for key, values in found.items()}
