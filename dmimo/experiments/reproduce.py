"""Compute the stored results again from nothing, compare them with the shipped ones, and store them if asked."""

import fnmatch
import os
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from dmimo.errors import InputError, unknown_name
from dmimo.experiments.cache import Cache, cache_folder
from dmimo.experiments.catalogue import catalogue, studies
from dmimo.experiments.keys import digest
from dmimo.experiments.results import case_jobs, case_setting
from dmimo.experiments.rows import DETAILS, Row, is_failure
from dmimo.experiments.running import run_jobs, tell
from dmimo.experiments.store import Store, read_file, write_rows
from dmimo.experiments.study import Case, Study, Table, describe, list_cases
from dmimo.experiments.tables import write_table
from dmimo.parameters import Parameters

DIFFERENT = 0.01  # round-off can flip a rounding, so a few rows may differ by more than this on another machine


class Wanted(NamedTuple):
    """A case as all studies together need it. The first study that has it keeps it in its file."""

    case: Case
    owner: str
    drops: int
    details: bool


class Comparison(NamedTuple):
    """One study's new rows beside the shipped ones. A row differs in status, or by over 1% in EE."""

    name: str
    rows: int
    failures: int
    not_stored: int
    different: int
    largest_change: float


class Report(NamedTuple):
    """What a run found and cost. CPU time and memory leave out a cluster's workers, and any on Windows."""

    comparisons: list[Comparison]
    tables: list[str]
    first_failure: str
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int | None


def reproduce(
    names: Sequence[str] = (), *, out: Path | None = None, jobs: int | None = None, scheduler: str | None = None
) -> Report:
    """Recompute the studies and tables whose names match, or all.

    No cache is read, only the checkpoint of an unfinished run.
    """
    started, cpu_before, entries = time.perf_counter(), sum(os.times()[:4]), catalogue()
    chosen = [entries[name] for name in _matching(names or ["*"], list(entries))]
    if out is not None:
        _prepare(out, {entry.file for entry in entries.values()})
    wanted = _wanted()
    keys = {study.name: _settings(study) for study in chosen if isinstance(study, Study)}
    work = {key: case_jobs(wanted[key].case, range(wanted[key].drops)) for each in keys.values() for key in each}
    queue = [job for each in work.values() for job in each]
    checkpoint = Cache("reproduce")
    solved = iter(run_jobs(queue, checkpoint, workers=jobs, scheduler=scheduler, progress=bool(queue)))
    fresh = {key: [_to_ship(next(solved), wanted[key]) for _ in each] for key, each in work.items()}
    shipped = Store()
    comparisons = [_compare(name, each, fresh, shipped) for name, each in keys.items()]
    if out is not None:
        _merge_into(out, fresh, wanted)
    tables = [table for table in chosen if isinstance(table, Table)]
    for table in tables:
        tell(f"Computing {table.name}: {table.title}.")
        frame = table.compute()
        if out is not None:
            write_table(out / table.file, frame)
    for job in queue:
        checkpoint.forget(job)
    cost = time.perf_counter() - started, sum(os.times()[:4]) - cpu_before, _peak_bytes()
    return Report(comparisons, [table.name for table in tables], next(_failures(fresh, wanted), ""), *cost)


def differs(new: Row, old: Row) -> bool:
    """Whether two solves of one drop disagree by more than round-off explains."""
    return new["status"] != old["status"] or _change(new, old) > DIFFERENT


def _change(new: Row, old: Row) -> float:
    values = [row.get("ee_mbit_per_joule") or 0.0 for row in (new, old)]
    return abs(values[0] - values[1]) / (max(values) or 1)


def _matching(patterns: Sequence[str], names: Sequence[str]) -> list[str]:
    chosen = []
    for pattern in patterns:
        if not (found := fnmatch.filter(names, f"figure{pattern}" if pattern.isdigit() else pattern.lower())):
            raise unknown_name("figure", pattern, names)
        chosen += found
    return list(dict.fromkeys(chosen))


def _prepare(out: Path, files: set[str]) -> None:
    """Refuse at the start, not after an hour, a folder that cannot take the results."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {out} as a folder: {error.strerror}.") from None
    if not os.access(out, os.W_OK):
        raise InputError(f"cannot write to the folder {out}.")
    for path in (out / file for file in sorted(files)):
        if path.exists() and not read_file(path)[1]:
            raise InputError(f"{path} is not a stored result of dmimo. Move it, or choose another folder.")


def _settings(study: Study) -> dict[str, Case]:
    return {case_setting(case): case for case in list_cases(study, Parameters())[0]}


def _wanted() -> dict[str, Wanted]:
    wanted: dict[str, Wanted] = {}
    for study in studies():
        for key, case in _settings(study).items():
            first = wanted.get(key, Wanted(case, study.file, 0, False))
            wanted[key] = first._replace(drops=max(first.drops, study.drops), details=first.details or study.details)
    return wanted


def _to_ship(row: Row, wanted: Wanted) -> Row:
    return row if wanted.details else {name: value for name, value in row.items() if name not in DETAILS}


def _compare(name: str, keys: Mapping[str, Case], fresh: Mapping[str, list[Row]], shipped: Store) -> Comparison:
    rows = [row for key in keys for row in fresh[key]]
    pairs = [pair for key in keys for pair in zip(fresh[key], shipped.rows(key), strict=False)]
    return Comparison(
        name,
        rows=len(rows),
        failures=sum(map(is_failure, rows)),
        not_stored=len(rows) - len(pairs),
        different=sum(differs(*pair) for pair in pairs),
        largest_change=max((_change(*pair) for pair in pairs), default=0.0),
    )


def _failures(fresh: Mapping[str, list[Row]], wanted: Mapping[str, Wanted]) -> Iterator[str]:
    for key, rows in fresh.items():
        case = wanted[key].case
        for drop, row in enumerate(rows):
            if is_failure(row):
                yield f"{case.scheme}, {describe({**case.parameters.changes(), 'drop': drop})}: {row['error']}"


def _merge_into(out: Path, fresh: Mapping[str, list[Row]], wanted: Mapping[str, Wanted]) -> None:
    """Put each new case in its owner's file, and keep the other cases that some study still wants."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    with FileLock(cache_folder() / f"{digest(str(out.resolve()))}.lock"):
        old = Store(out)
        for path, kept in _files_to_change(out, old, fresh, wanted):
            own = {key: rows for key, rows in fresh.items() if wanted[key].owner == path.name}
            if settings := {key: old.rows(key) for key in kept} | own:
                write_rows(path, settings)
            else:
                path.unlink()


def _files_to_change(
    out: Path, old: Store, fresh: Mapping[str, list[Row]], wanted: Mapping[str, Wanted]
) -> Iterator[tuple[Path, list[str]]]:
    owners = {out / wanted[key].owner for key in fresh}
    ours = {study.file for study in studies()}
    holders = {path for path, tables in old.files.items() if path.name in ours and tables.keys() & fresh.keys()}
    for path in sorted(owners | holders):
        yield path, [key for key in old.files.get(path, ()) if key in wanted and key not in fresh]


def _peak_bytes() -> int | None:
    """The most memory that any worker held, or this process if it did the work itself."""
    if sys.platform == "win32":
        return None
    import resource

    workers, own = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_CHILDREN, resource.RUSAGE_SELF))
    return (workers or own) * (1 if sys.platform == "darwin" else 1024)
