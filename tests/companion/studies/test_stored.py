"""Studies, their keys, the stored rows and reproduce, on a catalogue of two tiny studies."""

import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import dmimo
from dmimo import InputWarning, Parameters
from dmimo.companion.studies import catalogue, reproduce
from dmimo.companion.studies.tables import StoredTable, stored_table
from dmimo.experiments import rows, workers
from dmimo.experiments.cache import Cache
from dmimo.experiments.keys import setting
from dmimo.experiments.results import case_jobs, case_setting, plan_study, study_rows
from dmimo.experiments.store import Store, write_file
from dmimo.experiments.study import Study, list_cases
from dmimo.model import evaluation, lsfd, power
from dmimo.optimize.solvers import SOLVERS

SMALL = {"aps": 10, "users": 4}
FIRST = Study(name="first", title="", axes={"sum_se_target": (2, 4)}, fixed=SMALL, drops=3, few_drops=2)
SECOND = replace(FIRST, name="second", axes={"sum_se_target": (4, 6)}, details=True)
TIMES = StoredTable(name="times", title="", compute=lambda: _with_machine(pd.DataFrame({"seconds": [0.25]})))


def _with_machine(frame):
    frame.attrs["machine"] = "two cores"
    return frame


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A folder of freshly stored results, which the library takes for the shipped ones."""
    monkeypatch.setenv("DMIMO_STORED", str(tmp_path / "stored"))
    monkeypatch.setenv("DMIMO_CACHE", str(tmp_path / "cache"))
    for module in (catalogue, reproduce):
        monkeypatch.setattr(module, "catalogue", lambda: {entry.name: entry for entry in (FIRST, SECOND, TIMES)})
    reproduce.reproduce(out=tmp_path / "stored", jobs=1)
    return tmp_path / "stored"


@pytest.fixture
def solved(monkeypatch):
    """The jobs that this process solves from now on."""
    jobs = []
    monkeypatch.setattr(workers, "solve_row", lambda job: jobs.append(job) or rows.solve_row(job))
    return jobs


@pytest.mark.parametrize("rounding", ["repair", "threshold"])
def test_stored_rows_are_what_solve_gives(stored, solved, rounding):
    table = study_rows(SECOND, Parameters(rounding=rounding))
    assert len(table) == 6 and not solved and table.attrs["notes"] == []
    for row in table.itertuples():
        parameters = Parameters(**SMALL, sum_se_target=row.sum_se_target, drop=row.drop, rounding=rounding)
        solution = dmimo.solve(dmimo.draw_network(parameters), parameters)
        expected = (solution.ee_scored, solution.sum_se, solution.relaxed.ee_mbit_per_joule, *solution.power_w.values())
        watts = (row.fixed_w, row.aps_w, row.links_w, row.transmit_w, row.decoding_w)
        assert (row.ee_scored, row.sum_se, row.relaxed_ee_mbit_per_joule, *watts) == pytest.approx(expected, rel=1e-6)
        assert row.status == solution.status and row.ee_scored == getattr(row, f"{rounding}_ee_scored")
        assert row.history_sum_se == pytest.approx([iterate.sum_se for iterate in solution.history], rel=1e-6)
        assert sum(row.link_histogram) == 40


def test_a_shared_point_is_solved_and_stored_once(stored, solved):
    reproduce.reproduce(out=stored, jobs=1)
    assert len(solved) == 9
    assert [pq.read_metadata(stored / name).num_rows for name in ("first.parquet", "second.parquet")] == [6, 3]


def test_studies_can_be_stored_one_by_one(stored, tmp_path):
    for name in ("second", "first", "second"):
        reproduce.reproduce([name], out=tmp_path / "apart", jobs=1)
    for name in ("first.parquet", "second.parquet"):
        apart, together = (pd.read_parquet(folder / name) for folder in (tmp_path / "apart", stored))
        pd.testing.assert_frame_equal(apart.drop(columns="seconds"), together.drop(columns="seconds"), check_like=True)


def test_reproduce_bypasses_the_cache_and_without_out_writes_nothing(stored, solved):
    before = {path: path.read_bytes() for path in stored.iterdir()}
    for job in case_jobs(list_cases(FIRST, Parameters())[0][0], range(3)):
        Cache().put(job, {"status": "targets_missed"})
    (line,) = reproduce.reproduce(["first"], jobs=1).comparisons
    assert (len(solved), line.rows, line.different, line.not_stored) == (6, 6, 0, 0)
    assert {path: path.read_bytes() for path in stored.iterdir()} == before


def test_reproduce_reports_differences(stored, run_dmimo):
    table = pq.read_table(stored / "first.parquet")
    raised = table["ee_mbit_per_joule"].to_numpy() * [1, 1.05, 1, 1, 1.001, 1]
    table = table.set_column(table.column_names.index("ee_mbit_per_joule"), "ee_mbit_per_joule", [raised])
    write_file(stored / "first.parquet", table, {"kind": "rows"})
    status, out, _ = run_dmimo("reproduce", "first", "--jobs", 1)
    assert status == 0 and "1 differ from the stored ones (largest change in EE 4.8e-02)" in out


def test_reproduce_goes_on_after_an_interruption(stored, run_dmimo, monkeypatch):
    calls = []

    def interrupted_once(job):
        calls.append(job)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return rows.solve_row(job)

    monkeypatch.setattr(workers, "solve_row", interrupted_once)
    status, _, err = run_dmimo("reproduce", "first", "--jobs", 1)
    assert status == 130 and "run the same command" in err
    assert run_dmimo("reproduce", "first", "--jobs", 1).status == 0 and len(calls) == 7


def test_reproduce_stores_a_readers_setting_beside_the_others_and_never_loses_rows(stored, run_dmimo, solved):
    def run(*options):
        return run_dmimo("reproduce", "first", "--out", stored, "--jobs", 1, *options)

    before = (stored / "first.parquet").read_bytes()
    _, _, err = run("--set", "antennas=4", "--vary", "sum_se_target=3")
    assert err.startswith("This needs 3 solves") and (stored / "first.parquet").read_bytes() == before
    assert {(job.parameters.antennas, job.parameters.sum_se_target) for job in solved} == {(4, 3)}
    assert run("--set", "antennas=6").status == run().status == 0
    status, _, err = run("--set", "drops=2")
    assert status == 2 and "would replace them by 2" in err
    assert run_dmimo("reproduce", "times", "--set", "antennas=4").status == 2
    for settings, vary in (({"antennas": 4}, {"sum_se_target": [3]}), ({"antennas": 6}, None), ({}, None)):
        plan = plan_study(FIRST, Parameters(**settings), vary=vary)
        assert (plan.drops, plan.jobs) == (3, [])


def test_reproduce_refuses_a_wrong_name_and_a_foreign_file(stored, run_dmimo, tmp_path):
    status, _, err = run_dmimo("reproduce", "frist")
    assert status == 2 and "Did you mean 'first'" in err
    pd.DataFrame({"mine": [1]}).to_parquet(tmp_path / "first.parquet")
    assert run_dmimo("reproduce", "first", "--out", tmp_path).status == 2
    assert list(pd.read_parquet(tmp_path / "first.parquet")) == ["mine"]


def test_without_stored_files_there_are_fewer_drops_and_a_note(stored, solved):
    shutil.rmtree(stored)
    assert len(catalogue.work_needed(Parameters(), names=["first", "second"]).jobs) == 6
    table = study_rows(FIRST, Parameters())
    assert len(table) == 4 and "2 of the usual 3 drops" in table.attrs["notes"][0]
    assert len(catalogue.work_needed(Parameters(), names=["first", "second"]).jobs) == 2
    pd.testing.assert_frame_equal(study_rows(FIRST, Parameters()), table)
    assert len(solved) == 4


def test_partly_stored_points_share_their_drops(stored, solved):
    table = study_rows(FIRST, Parameters(), vary={"sum_se_target": [2, 3], "antennas": [2]})
    assert table[["sum_se_target", "drop"]].values.tolist() == [[2, 0], [2, 1], [3, 0], [3, 1]]
    assert len(solved) == 2 and "Only some" in table.attrs["notes"][0]


def test_more_drops_than_are_stored_solves_only_the_rest(stored, solved):
    assert len(study_rows(FIRST, Parameters(drops=4))) == 8
    assert [job.drop for job in solved] == [3, 3]


def test_an_axis_beats_a_setting_and_invalid_points_are_named(stored):
    study = replace(FIRST, axes={"users": (200,)})
    table = study_rows(study, Parameters(users=7))
    assert table.empty and "ee_scored" in table
    assert "users = 7 does not apply" in table.attrs["notes"][0] and "Skipped users = 200" in table.attrs["notes"][1]


def _raise_version(monkeypatch, solver):
    monkeypatch.setitem(SOLVERS, solver, SOLVERS[solver]._replace(results_version=SOLVERS[solver].results_version + 1))


def test_a_new_version_of_one_solver_leaves_the_rows_of_another_alone(stored, solved, monkeypatch):
    _raise_version(monkeypatch, "exact")
    assert study_rows(FIRST, Parameters()).attrs["notes"] == [] and not solved


def test_rows_of_earlier_solvers_open_whole_with_a_note_and_are_never_mixed_with_new_ones(stored, solved, monkeypatch):
    before = study_rows(FIRST, Parameters())
    _raise_version(monkeypatch, "algorithm1")
    after = study_rows(FIRST, Parameters())
    pd.testing.assert_frame_equal(before, after)
    assert "earlier solvers" in after.attrs["notes"][0] and not solved
    assert len(study_rows(FIRST, Parameters(drops=4))) == len(solved) == 8
    with pytest.warns(InputWarning, match="earlier solvers"):
        assert stored_table(TIMES).seconds.tolist() == [0.25]


def _dearer(price):
    def prices(*arguments, original=power.power_prices):
        return original(*arguments)._replace(**{price: getattr(original(*arguments), price) * 1.0001})

    return power, "power_prices", prices


@pytest.mark.parametrize(
    "change",
    [
        *map(_dearer, power.PowerPrices._fields),
        (evaluation, "energy_efficiency", lambda se, watts, p: p.bandwidth_hz * se / (watts + 0.01) / 1e6),
        (evaluation, "spectral_efficiency", lambda sinr, p: 0.5 * np.log2(1 + sinr)),
        (evaluation, "serving_sinr", lambda *arguments: 0.999 * lsfd.serving_sinr(*arguments)),
    ],
)
def test_a_changed_formula_never_shows_stored_results(stored, monkeypatch, change):
    assert catalogue.check_stored() == [] and stored_table(TIMES).attrs == {"machine": "two cores"}
    monkeypatch.setattr(*change)
    plan = plan_study(FIRST, Parameters())
    assert not any(plan.stored) and "The model has changed" in plan.notes[0]
    assert len(catalogue.check_stored()) == 3 and stored_table(TIMES) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("model/power.py", "link_w=p.lsfd_w +", "link_w=2 * p.lsfd_w +"),
        ("parameters.py", "lsfd_w: float = _watts(1,", "lsfd_w: float = _watts(2,"),
    ],
)
def test_an_edit_to_the_sources_misses_both_store_and_cache(stored, tmp_path, file, old, new):
    package = shutil.copytree(Path(dmimo.__file__).parent, tmp_path / "copy" / "dmimo")
    script = (
        "import dmimo; from dmimo.experiments.results import Study, study_rows\n"
        f"study = Study(name='first', title='', axes={{'sum_se_target': (2,)}}, fixed={SMALL})\n"
        "rows = study_rows(study, dmimo.Parameters(drops=4)); print((rows.links_w / rows.links).round(4).tolist())"
    )

    def watts_per_link():
        command = [sys.executable, "-c", script]
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        return json.loads(subprocess.check_output(command, cwd=package.parent, env=environment))

    assert watts_per_link() == [7.41] * 4  # three stored drops, and one that is now cached
    (package / file).write_text((package / file).read_text("utf-8").replace(old, new), "utf-8")
    assert watts_per_link() == [8.41] * 4


def test_a_damaged_or_newer_stored_file_is_left_aside(stored):
    write_file(stored / "second.parquet", pq.read_table(stored / "second.parquet"), {"kind": "rows", "schema": 99})
    with pytest.warns(InputWarning, match="later dmimo"):
        assert len(plan_study(SECOND, Parameters()).jobs) == 2
    (stored / "first.parquet").write_bytes((stored / "first.parquet").read_bytes()[:-50])
    with pytest.warns(InputWarning, match="damaged"):
        assert len(plan_study(FIRST, Parameters()).jobs) == 4


def test_the_key_holds_what_a_row_depends_on_and_no_more():
    def changes_key(scheme="joint", solver="algorithm1", **values):
        return setting(Parameters(**values).model_dump(), scheme, solver) != setting({}, scheme, solver)

    assert not changes_key(drop=3, drops=7, rounding="threshold", exact_gap=0.5, link_penalty=1, sum_se_target="1e2")
    assert changes_key(tolerance=0.1) and changes_key(seed=1) and changes_key(lsfd_w=1.000001)
    assert changes_key("sum-se", link_penalty=1) and changes_key(solver="exact", exact_gap=0.5)
    assert changes_key(path_loss="umi") and changes_key(ap_layout="grid") and not changes_key(hotspots=2)
    assert len({setting({"user_layout": "hotspots", "hotspots": count}, "joint", "search") for count in (2, 4)}) == 2
    assert not re.search('"path_loss"|layout|hotspot', setting({}, "joint", "algorithm1")), "as stored keys have it"


def test_a_file_of_the_first_format_opens():
    """It holds two drops, and its setting lacks ``uplink_share``, as it would any parameter that came later."""
    key = setting({**SMALL, "sum_se_target": 4}, "joint", "algorithm1", version=1)
    first, second = Store(Path(__file__).parent / "stored_format_1").rows(key)
    for row in (first, second):
        watts = sum(row[f"{part}_w"] for part in ("fixed", "aps", "links", "transmit", "decoding"))
        assert row["ee_scored"] == pytest.approx(20 * row["sum_se"] / watts, rel=1e-6)
        assert row["links_w"] == pytest.approx(7.41 * row["links"]) and sum(row["link_histogram"]) == 40
    assert len(first["eta"]) == 4 and second["eta"] is None


@pytest.mark.slow
@pytest.mark.ci
def test_the_shipped_rows_are_whole_current_and_small():
    store = Store()
    for study in catalogue.studies():
        for case in list_cases(study, Parameters())[0]:
            assert store.drops(case_setting(case), details=study.details) >= study.drops, (study.name, case.point)
    assert catalogue.check_stored() == []
    tables = [entry for entry in catalogue.catalogue().values() if isinstance(entry, StoredTable)]
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)  # a table from earlier solvers warns
        assert [table.name for table in tables if stored_table(table) is None] == []
    assert sum(path.stat().st_size for path in store.files) < 5e6


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(
    "names", [("figure6", "figure7", "figure8"), ("beyond-figure6",)], ids=["algorithm1", "search"]
)
def test_twenty_shipped_rows_come_out_again(names):
    studies = [catalogue.catalogue()[name] for name in names]
    cases = [case for study in studies for case in list_cases(study, Parameters())[0]]
    different = 0
    for index in range(20):
        case, drop = cases[index * len(cases) // 20], 5 * index
        (job,) = case_jobs(case, range(drop, drop + 1))
        different += reproduce.differs(rows.solve_row(job), Store().rows(case_setting(case))[drop])
    assert different <= 2
