"""A study's rows: from the shipped results, else from the cache, else solved now."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

from dmimo.errors import InputError
from dmimo.experiments.cache import Cache
from dmimo.experiments.frames import as_shown, as_table
from dmimo.experiments.keys import digest, setting
from dmimo.experiments.rows import BROKEN_RULE, Job, Row
from dmimo.experiments.running import run_jobs
from dmimo.experiments.store import Store
from dmimo.experiments.study import MAX_ROWS, Case, Study, list_cases, overridden
from dmimo.model.solution import Status
from dmimo.optimize.solvers import SOLVERS, solver_name
from dmimo.parameters import Parameters

if TYPE_CHECKING:
    from pandas import DataFrame

COUNTED_AS_ZERO = "which count as an EE of zero."
_CAPTIONED = ("aps", "users", "sum_se_target")


@dataclass(frozen=True)
class Plan:
    """A study's cases, the drops that all of them share, the stored rows of each, and the jobs for the rest."""

    study: Study
    cases: list[Case]
    drops: int
    stored: list[list[Row]]
    jobs: list[Job]
    notes: list[str]


def study_rows(study: Study, parameters: Parameters, *, vary: Mapping[str, Sequence[Any]] | None = None) -> "DataFrame":
    """Return one row for each point, scheme, solver and drop. ``attrs["notes"]`` holds sentences for the caption.

    ``attrs["fixed"]`` holds the numbers of APs and users and the sum target, where all rows share them.

    Args:
        vary: new values for the study's axes. A name that is not one of its axes is ignored.
    """
    plan = plan_study(study, parameters, vary=vary)
    return tabulate(plan, run_jobs(plan.jobs, Cache()))


def plan_study(study: Study, parameters: Parameters, *, vary: Mapping[str, Sequence[Any]] | None = None) -> Plan:
    """Decide how many drops to use, and which of them must be solved."""
    study = replace(study, axes={name: (vary or {}).get(name, values) for name, values in study.axes.items()})
    cases, left_out = list_cases(study, parameters)
    notes = [*overridden(study, parameters), *left_out]
    store, keys = Store(), [case_setting(case) for case in cases]
    # Earlier rows are never mixed with new solves.
    may_be_earlier = (parameters.drops or 0) <= study.drops and all(c.parameters.rounding != "finish" for c in cases)
    if may_be_earlier and (earlier := _earlier_keys(store, study, cases)):
        keys = earlier
        notes.append(
            "These rows were stored by earlier solvers, and the finished stage is not stored. "
            "dmimo reproduce computes them again."
        )
    held = [min(store.drops(key, details=study.details), study.drops) for key in keys]
    found = (store.mismatch(key, case.parameters, case.scheme) for case, key in zip(cases, keys, strict=True))
    if stale := next(filter(None, found), None):
        notes.append(f"The model has changed since the results were stored ({stale}), so they are not used.")
        held = [0] * len(cases)
    drops = parameters.drops or (study.drops if set(held) <= {study.drops} else min(study.few_drops, study.drops))
    if drops < study.drops and parameters.drops is None:
        cause = "Only some of these points are stored" if any(held) else "No results are stored for these parameters"
        notes.append(f"{cause}, so every point uses the same {drops} of the usual {study.drops} drops.")
    check_rows(len(cases), drops)
    stored = [store.rows(key, min(count, drops)) for key, count in zip(keys, held, strict=True)]
    jobs = [job for case, rows in zip(cases, stored, strict=True) for job in case_jobs(case, range(len(rows), drops))]
    return Plan(study, cases, drops, stored, jobs, notes)


def _earlier_keys(store: Store, study: Study, cases: Sequence[Case]) -> list[str] | None:
    """Return the cases' keys in an earlier results version, if only that version has all of the study's drops."""
    solvers = sorted({str(case.solver) for case in cases})
    newest_first = product(*(range(SOLVERS[name].results_version, 0, -1) for name in solvers))
    for age, versions in enumerate(newest_first):
        keys = [case_setting(case, versions[solvers.index(str(case.solver))]) for case in cases]
        if all(store.drops(key, details=study.details) >= study.drops for key in keys):
            return keys if age else None
    return None


def case_setting(case: Case, version: int | None = None) -> str:
    """Return the key of a built-in solver's case."""
    return setting(case.parameters.model_dump(), case.scheme, str(case.solver), version)


def case_jobs(case: Case, drops: range) -> list[Job]:
    """Return a built-in solver's jobs on drawn networks."""
    key = digest(case_setting(case))
    return [Job(key, case.parameters, case.scheme, case.solver, drop) for drop in drops]


def check_rows(cases: int, drops: int) -> None:
    """Refuse a table that would be too large."""
    if cases * drops > MAX_ROWS:
        raise InputError(
            f"{cases:,} combinations of point, scheme and solver on {drops:,} drops make {cases * drops:,} rows; "
            f"the limit is {MAX_ROWS:,}. Lower drops, or vary fewer values."
        )


def tabulate(plan: Plan, solved: Sequence[Row]) -> "DataFrame":
    """Make the plan's table from its stored rows and the rows of its jobs."""
    fresh, names = iter(solved), _solver_names(plan.cases, plan.study.names)
    rows = []
    for case, stored in zip(plan.cases, plan.stored, strict=True):
        labels = {**case.point, "scheme": case.scheme, "solver": names[id(case.solver)]}
        for drop in range(plan.drops):
            row = stored[drop] if drop < len(stored) else next(fresh)
            rows.append(as_shown(row, case.parameters.rounding) | labels | {"drop": drop})
    table = as_table(rows, list(plan.study.axes), details=plan.study.details)
    table.attrs["notes"] = [*plan.notes, *_faults(table)]
    sizes = {name: {getattr(case.parameters, name) for case in plan.cases} for name in _CAPTIONED}
    table.attrs["fixed"] = {name: values.pop() for name, values in sizes.items() if len(values) == 1}
    return table


def _faults(table: "DataFrame") -> Iterator[str]:
    """Yield a sentence for each solver that failed, and for each own solver whose links break a rule."""
    for solver, rows in table.groupby("solver", sort=False):
        if len(errors := rows["error"][rows["status"] == Status.SOLVER_FAILED]):
            yield (
                f"The solver {solver} failed in {len(errors)} of {len(rows)} solves, {COUNTED_AS_ZERO} "
                f"The first failure: {errors.iloc[0]}"
            )
        if solver not in SOLVERS and (broken := rows["violations"].str.contains(BROKEN_RULE).sum()):
            yield (
                f"In {broken} of {len(rows)} rows the answer of {solver} breaks a rule other than the targets. "
                "Their EE counts as zero; the column violations names the rule."
            )


def _solver_names(cases: Sequence[Case], given: Mapping[str, Any]) -> dict[int, str]:
    """Two callables of one name, such as two lambdas, are numbered so that their rows stay apart."""
    names: dict[int, str] = {}
    for case in cases:
        if id(case.solver) not in names:
            own = next((name for name, solver in given.items() if solver == case.solver), None)
            name = own or solver_name(case.solver)
            is_taken = not own and callable(case.solver) and name in (*SOLVERS, *given, *names.values())
            names[id(case.solver)] = f"{name} ({len(names) + 1})" if is_taken else name
    return names
