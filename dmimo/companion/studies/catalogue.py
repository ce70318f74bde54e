"""The list of all results that ship with the book, and the checks that a build runs on them before it starts."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dmimo.companion.studies import assumptions, beyond, prices
from dmimo.companion.studies.paper_figures import FIGURES
from dmimo.companion.studies.tables import StoredTable
from dmimo.errors import InputError
from dmimo.experiments.cache import Cache
from dmimo.experiments.results import case_setting, plan_study
from dmimo.experiments.rows import Job
from dmimo.experiments.running import duration, expected_seconds, tell
from dmimo.experiments.store import Store
from dmimo.experiments.study import Study, describe, list_cases
from dmimo.parameters import Parameters


class Work(NamedTuple):
    """The solves that are neither stored nor cached, and their estimated time on this machine's cores."""

    jobs: list[Job]
    seconds: float


def catalogue() -> dict[str, Study | StoredTable]:
    """The paper's figures, then the studies and tables that go beyond them, by name."""
    entries: list[Study | StoredTable] = [*FIGURES.values()]
    for module in (assumptions, beyond, prices):
        entries += [*module.STUDIES.values(), *module.TABLES]
    return {entry.name: entry for entry in entries}


def studies() -> list[Study]:
    """Return the studies of the catalogue, without its stored tables."""
    return [entry for entry in catalogue().values() if isinstance(entry, Study)]


def check_stored(names: Container[str] | None = None) -> list[str]:
    """Score drop 0 of these studies' cases again, by default of all. Describe each that is stale or holds a failure."""
    store, problems = Store(), []
    chosen = [study for study in studies() if names is None or study.name in names]
    cases = {case_setting(case): (study, case) for study in chosen for case in list_cases(study, Parameters())[0]}
    for key, (study, case) in cases.items():
        if store.drops(key):
            failure = "a solver failed" if store.has_failure(key) else None
            if cause := failure or store.mismatch(key, case.parameters, case.scheme):
                problems.append(f"{study.name}, {case.scheme}, {describe(case.point) or 'Table II'}: {cause}.")
    return problems


def work_needed(
    parameters: Parameters, *, vary: Mapping[str, Sequence[Any]] | None = None, names: Iterable[str] | None = None
) -> Work:
    """List the solves that the named studies (by default the paper's figures) still need, and estimate the time."""
    wanted = set(FIGURES if names is None else names)
    plans = [plan_study(study, parameters, vary=vary) for study in studies() if study.name in wanted]
    missing = _missing([job for plan in plans for job in plan.jobs], Cache())
    return Work(missing, expected_seconds(missing))


def announce(jobs: Iterable[Job], cache: Cache, workers: int | None) -> bool:
    """Say how long the jobs that are not in the cache will take, before any is solved. Return whether there are any."""
    if missing := _missing(jobs, cache):
        drops, time = max(job.drop for job in missing) + 1, duration(expected_seconds(missing, workers))
        tell(f"This needs {len(missing):,} solves on up to {drops} drops. A first guess at their time: {time}.")
    return bool(missing)


def _missing(jobs: Iterable[Job], cache: Cache) -> list[Job]:
    return [job for job in {(job.key, job.drop): job for job in jobs}.values() if cache.get(job) is None]


def check_axes(vary: Iterable[str], among: Iterable[Study]) -> None:
    """Refuse to vary a parameter that is an axis of none of these studies, since that would change nothing."""
    axes = sorted({axis for study in among for axis in study.axes})
    for name in vary:
        if name not in axes:
            raise InputError(
                f"--vary {name} changes none of these figures, whose axes are: {', '.join(axes) or 'none'}. "
                f"Use --set {name}=VALUE, once for each value."
            )
