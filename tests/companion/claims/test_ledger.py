import json
import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dmimo.companion.claims import ledger, method, transforms
from dmimo.companion.claims.claim import Rows
from dmimo.companion.claims.ledger import CLAIMS, MAIN, judge, main_findings
from dmimo.companion.claims.own_finding import finding_in, own_finding
from dmimo.companion.studies.assumptions import FOUR_READINGS, reading_study
from dmimo.companion.studies.paper_figures import FIGURES
from dmimo.optimize.algorithm1 import reference
from dmimo.optimize.algorithm1.point import Point
from dmimo.parameters import Parameters

BY_ID = {claim.id: claim for claim in CLAIMS}
ON_FIGURES = [claim.id for claim in CLAIMS if claim.figure]
EXPECTED_IF_CONTRARY = {"fixed-association-levels-off": "partly"}  # it rises, and goes on rising
JARGON = re.compile(r"repair|reading|scores|drop", re.IGNORECASE)


@pytest.fixture
def serve(monkeypatch, invented_rows):
    """``serve(figure6=rows)`` has the ledger read these rows, and for all other studies those that agree."""
    agreeing = cache(invented_rows)
    monkeypatch.setattr(ledger, "plan_study", lambda study, *_, **__: SimpleNamespace(study=study, drops=12, jobs=[]))
    monkeypatch.setattr(ledger, "Cache", lambda: None)

    def use(**tables):
        def table(plan, _):
            name = plan.study.name
            figure = re.search(r"figure\d+(-saturation)?", name)[0]
            return tables.get(name.replace("-", "_"), tables.get(figure, agreeing(figure)))

        monkeypatch.setattr(ledger, "tabulate", table)

    return use


@pytest.fixture
def invented_ledger(monkeypatch, serve):
    efforts = {"scs_optimum": 1.001, "clarabel_optimum": 1, "scs_iterations": 500, "clarabel_iterations": 10}
    serve()
    monkeypatch.setattr(
        method, "first_order_rows", lambda: pd.DataFrame({"step": "(29)", "drop": range(10), **efforts})
    )
    monkeypatch.setattr(method, "measured_growth", lambda step: 1.5)


@pytest.mark.parametrize("id", MAIN)
def test_each_main_claim_fails_on_rows_that_contradict_it_and_says_why_in_plain_words(invented_rows, id):
    entry = judge(BY_ID[id], Rows.of(invented_rows(BY_ID[id].figure, agrees=False)))
    assert entry.verdict == "fails"
    assert entry.instead and not JARGON.search(f"{entry.claim.headline} {entry.plain_caveat}")


@pytest.mark.parametrize("agrees", [True, False])
def test_every_claim_follows_the_rows(invented_rows, agrees):
    rows = {figure: Rows.of(invented_rows(figure, agrees)) for figure in {BY_ID[id].figure for id in ON_FIGURES}}
    verdicts = {id: judge(BY_ID[id], rows[BY_ID[id].figure]).verdict.value for id in ON_FIGURES}
    assert verdicts == {id: "holds" if agrees else EXPECTED_IF_CONTRARY.get(id, "fails") for id in ON_FIGURES}


def test_losing_at_one_target_makes_a_lead_partial(invented_rows):
    rows = invented_rows("figure6")
    rows.loc[(rows.scheme == "small-cell") & (rows.sum_se_target == 70), "ee_scored"] *= 1.1
    entry = judge(BY_ID["leads-over-targets"], Rows.of(rows))
    assert entry.verdict == "partly"
    assert entry.ours.startswith("4 of 5 checks hold, 1 in part; lead over Small-Cell, target 70: -0.38")


def test_a_small_lead_is_seen_through_a_wide_spread_because_drops_are_paired(invented_rows):
    rows = invented_rows("figure6")
    rows["ee_scored"] = 1 + 3 * rows["drop"] + 0.05 * (rows.scheme == "joint")
    assert judge(BY_ID["leads-over-targets"], Rows.of(rows)).verdict == "holds"


def test_no_claim_breaks_on_one_drop_on_failures_or_where_nothing_scores(invented_rows):
    for figure in {BY_ID[id].figure for id in ON_FIGURES}:
        rows = invented_rows(figure)
        failed, zeroed = rows.copy(), rows.copy()
        failed.loc[failed["drop"] == 1, rows.filter(regex="ee_|^sum_se$|hist").columns] = np.nan
        zeroed[[*rows.filter(like="ee_scored")]] = 0.0
        for claim in (claim for claim in CLAIMS if claim.figure == figure):
            assert judge(claim, Rows.of(failed)).verdict == "holds", claim.id
            for table in (rows[rows["drop"] == 0], zeroed):
                json.dumps(judge(claim, Rows.of(table)).to_dict(), allow_nan=False)


def test_too_few_feasible_drops_give_no_verdict_and_never_a_failure(invented_rows):
    needs_no_score = {"decoding-power", "monotone-ascent"}  # one counterexample is enough for these
    for figure in {BY_ID[id].figure for id in ON_FIGURES} - {"figure2", "figure3"}:
        rows = invented_rows(figure, agrees=False)
        rows.loc[rows["drop"] >= 9, [*rows.filter(like="ee_scored")]] = 0.0
        for claim in (claim for claim in CLAIMS if claim.figure == figure and claim.id not in needs_no_score):
            for table in (rows, rows[rows["drop"] < 3]):
                assert judge(claim, Rows.of(table)).verdict == "untestable", claim.id


@pytest.mark.parametrize("part", [slice(0), slice(1), slice(2), slice(1, 3), slice(-2, None), slice(-1, None)])
def test_a_true_claim_is_never_refuted_on_a_shortened_axis(serve, invented_rows, part):
    for figure in {BY_ID[id].figure for id in ON_FIGURES}:
        rows = invented_rows(figure)
        for axis, values in FIGURES[figure].axes.items():
            serve(**{figure.replace("-", "_"): rows[rows[axis].isin(values[part])]})
            ids = [id for id in ON_FIGURES if BY_ID[id].figure == figure]
            for id, entry in ledger.ledger(*ids, vary={axis: values[part]}).items():
                assert entry.verdict in ("holds", "untestable"), (id, axis)


def test_a_shortened_axis_still_shows_a_rival_that_is_ahead(serve, invented_rows):
    serve(figure6=invented_rows("figure6", agrees=False).query("sum_se_target == 80"))
    assert ledger.ledger("leads-over-targets", vary={"sum_se_target": [80]})["leads-over-targets"].verdict == "fails"


def test_one_scheme_that_only_rises_spoils_the_claim_that_all_turn(invented_rows):
    rows = invented_rows("figure8")
    rows["ee_scored"] = rows["ee_scored"].mask(rows.scheme == "no-activation", rows.users / 40)
    entry = judge(BY_ID["rise-then-fall"], Rows.of(rows))
    assert entry.verdict == "partly" and "with every AP on shows no steady fall" in entry.plain_caveat


@pytest.mark.parametrize(("links_w", "verdict"), [(47, "fails"), (53, "holds")])
def test_most_of_the_power_is_more_than_half(invented_rows, links_w, verdict):
    rows = invented_rows("figure9").assign(links_w=links_w, aps_w=32)  # with 18 W for the other parts
    assert judge(BY_ID["links-dominate"], Rows.of(rows)).verdict == verdict


def test_a_tie_is_not_always_below(invented_rows):
    rows = invented_rows("figure8")
    rows.loc[rows.users == 80, "ee_scored"] = 3
    assert judge(BY_ID["small-cell-approaches"], Rows.of(rows)).verdict == "partly"


def test_a_claim_does_not_hold_while_a_part_is_untested(invented_rows):
    rows = invented_rows("figure5")
    rows.loc[(rows.sum_se_target == 120) & (rows["drop"] > 4), "relaxed_ee_scored"] = 0
    assert judge(BY_ID["active-shares"], Rows.of(rows)).verdict == "untestable"


@pytest.mark.parametrize(
    ("most_aps", "gain", "verdict"), [(400, 0.04, "holds"), (400, 0.07, "partly"), (160, 0.04, "untestable")]
)
def test_saturation_is_a_small_gain_over_a_long_axis(invented_rows, most_aps, gain, verdict):
    rows = invented_rows("figure10-saturation").query(f"aps <= {most_aps}")
    rows = rows.assign(ee_scored=5 * (1 + gain * (rows.aps - 120) / (most_aps - 120)))
    assert judge(BY_ID["peak-at-120-aps"], Rows.of(rows)).verdict == verdict


@pytest.mark.parametrize("outlier", [1, 5, 50])
def test_a_wider_spread_never_rescues_the_interval(invented_rows, outlier):
    rows = invented_rows("figure6")
    rows["ee_scored"] = 4 + outlier * (rows["drop"] == 0)
    assert judge(BY_ID["interval"], Rows.of(rows)).verdict == "fails"


def test_rounding_is_judged_as_printed_and_finished_and_our_search_cannot_rescue_it(invented_rows):
    rows = invented_rows("figure4")
    rows["threshold_ee_scored"] = rows.relaxed_ee_scored / 2
    rows["finish_ee_scored"] = rows.relaxed_ee_scored * 0.98
    entry = judge(BY_ID["rounding-loss"], Rows.of(rows))
    assert entry.verdict == "partly" and "50% with the paper's rule and 2% with a few more" in entry.plain_caveat
    assert judge(entry.claim, Rows.of(rows.assign(finish_ee_scored=rows.threshold_ee_scored))).verdict == "fails"


def test_the_upper_bound_breaks_if_the_relaxation_overcharges_a_binary_answer(monkeypatch):
    assert judge(BY_ID["upper-bound"]).verdict == "holds"
    monkeypatch.setattr(Point, "active", property(lambda point: np.ones(len(point.association))))
    assert judge(BY_ID["upper-bound"]).verdict in ("partly", "fails")


def test_a_random_start_is_not_held_against_the_paper(invented_rows):
    rows = invented_rows("figure2")
    rows.loc[rows.initial_association == "random", ["iterations", "relaxed_ee_mbit_per_joule"]] = 30, 1
    for id in ("iterations-links", "same-ee-links"):
        assert judge(BY_ID[id], Rows.of(rows)).verdict == "holds"


def test_a_claim_on_a_ratio_of_watts_ignores_their_level(invented_rows):
    rows = invented_rows("figure9")
    rows[["links_w", "aps_w"]] *= 3
    assert judge(BY_ID["links-watts"], Rows.of(rows)).verdict == "holds"


def test_a_gain_from_more_aps_at_every_target_is_no_moving_peak(invented_rows):
    rows = invented_rows("figure10")
    assert judge(BY_ID["peak-moves"], Rows.of(rows.assign(ee_scored=rows.aps / 30))).verdict == "fails"


@pytest.fixture
def lemma_verdicts(monkeypatch):
    def verdicts():
        found = transforms.bound_excess.__wrapped__()
        monkeypatch.setattr(method, "bound_excess", lambda: found)
        return [judge(BY_ID[id]).verdict for id in ("lemma-1", "lemma-2")]

    return verdicts


def test_lemma_1_fails_with_the_z_that_the_appendix_prints(lemma_verdicts, monkeypatch):
    assert lemma_verdicts() == ["holds", "holds"]
    right = Point.z.func
    monkeypatch.setattr(Point, "z", property(lambda point: np.sqrt(right(point) * point.signal)))  # √(DS / I)
    assert lemma_verdicts()[0] != "holds"


def test_lemma_2_fails_if_the_library_loses_its_square_root(lemma_verdicts, monkeypatch):
    right = reference.cp.sqrt
    monkeypatch.setattr(reference.cp, "sqrt", lambda x: right(x) if x.ndim else x)
    assert lemma_verdicts()[1] != "holds" == lemma_verdicts()[0]


@pytest.mark.parametrize(("iterations", "optimum", "verdict"), [(5000, 1, "partly"), (5000, 2, "fails")])
def test_a_slow_or_wrong_first_order_solver_counts_against_the_claim(monkeypatch, iterations, optimum, verdict):
    rows = {"scs_optimum": optimum, "clarabel_optimum": 1, "scs_iterations": iterations, "clarabel_iterations": 10}
    monkeypatch.setattr(method, "first_order_rows", lambda: pd.DataFrame({"step": "(29)", "drop": range(10), **rows}))
    assert judge(BY_ID["first-order"], None).verdict == verdict


@pytest.mark.parametrize(("exponent", "verdict"), [(5, "fails"), (1, "holds"), (np.nan, "untestable")])
def test_the_cost_claim_follows_the_timings(monkeypatch, exponent, verdict):
    monkeypatch.setattr(method, "measured_growth", lambda step: exponent)
    assert judge(BY_ID["association-step-cost"]).verdict == verdict


def lead(**options):
    entry = ledger.ledger("leads-over-targets", **options)["leads-over-targets"]
    caveat = main_findings([entry])[0][1]
    assert entry.verdict == "holds" and not JARGON.search(caveat)
    return entry, caveat


def test_a_verdict_with_no_condition_states_none(serve, invented_rows):
    serve()
    entry, caveat = lead()
    assert (list(entry.conditions()), caveat) == ([], "")
    serve(figure6=invented_rows("figure6").assign(finish_ee_scored=np.nan))
    entry, caveat = lead()
    assert (list(entry.conditions()), caveat) == ([], "")


def test_a_verdict_that_the_finished_algorithm_changes_says_so(serve, invented_rows):
    rows = invented_rows("figure6")
    rows.loc[(rows.scheme == "joint") & (rows.sum_se_target == 110), "finish_ee_scored"] *= 0.6
    serve(figure6=rows)
    entry, caveat = lead()
    assert caveat.endswith("closer to the paper's, a network with one AP for each user is ahead at target 110.")
    assert "it partly holds: lead over Small-Cell, target 110: -0.37" in entry.to_dict()["condition"]


def test_a_verdict_that_needs_the_zeros_says_so(serve, invented_rows):
    rows = invented_rows("figure6").sort_values(["sum_se_target", "drop"])
    level = (rows.ee_scored * (rows.sum_se_target < 120))[rows.scheme == "joint"]
    rows.loc[rows.scheme == "small-cell", "ee_scored"] = level.to_numpy()
    serve(figure6=rows)
    assert lead()[1].endswith("that meet the target, a network with one AP for each user does just as well.")


def test_a_verdict_that_needs_a_reading_says_so_at_table_ii_alone(serve, invented_rows):
    mild = invented_rows("figure6")
    mild.loc[(mild.scheme == "joint") & (mild.sum_se_target == 110), "finish_ee_scored"] *= 0.6
    serve(figure6=mild, readings_reach_correlated_figure6=invented_rows("figure6", False))
    entry, caveat = lead()
    assert list(entry.to_dict()["readings"].values()) == ["holds", "holds", "fails", "holds"]
    assert caveat == "It fails under other assumptions that the paper allows."
    assert list(entry.conditions())[1:] == ["It fails under reach-correlated."]
    serve(readings_reach_correlated_figure6=invented_rows("figure6", False))
    entry, caveat = lead(parameters=Parameters(antennas=4))
    assert (entry.readings, caveat) == ({}, "")


@pytest.mark.parametrize(
    ("share", "highest", "buys", "percent"),
    [
        (1, 100, "reach, not efficiency", "less than 1%"),
        (0.8, 100, "both reach and efficiency", "at most 25%"),
        (0.8, 130, "efficiency, but no clear reach", "at most 25%"),
        (1, 130, "no clear reach, and little efficiency", "less than 1%"),
    ],
)
def test_our_own_finding_follows_the_rows(invented_rows, share, highest, buys, percent):
    rows = invented_rows("figure6")
    ee = np.where(rows.scheme == "joint", 4, 4 * share * (rows.sum_se_target <= highest))
    text = finding_in(Rows.of(rows.assign(ee_scored=ee)))
    assert f"buys {buys}.**" in text and percent in text and not JARGON.search(text)
    assert ("100% of the networks meet a target of 110 bit/s/Hz; with one, 0%" in text) == (highest == 100)


def test_each_figure_is_judged_under_four_readings_on_fifty_drops():
    for figure in {BY_ID[id].figure for id in ON_FIGURES}:
        studies = [reading_study(name, figure) for name in FOUR_READINGS]
        chosen = [Parameters(**study.fixed) for study in studies]
        assert [f"{each.grouping}-{each.shadowing}" for each in chosen] == list(FOUR_READINGS)
        assert min(study.drops for study in studies) >= 50


def test_the_readme_leads_with_what_the_ledger_finds():
    assert len(CLAIMS) <= 40
    readme = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    section = " ".join(readme.split("## What we found")[1].split("\n## ")[0].split())
    lines = [
        f"- **{line.verdict.label.capitalize()}:** {line.claim.headline} {caveat}".strip()
        for line, caveat in main_findings(ledger.ledger(*MAIN).values())
    ]
    lines += [f"What we found ourselves: {own_finding(Parameters())}"]
    before, found, _ = section.partition(" ".join(lines))
    assert found and "- " not in before, "\n".join(["README.md should say:", *lines])
    assert not JARGON.search(section)


def test_the_command_prints_the_ledger_as_json(invented_ledger, run_dmimo):
    status, out, _ = run_dmimo("claims", "--json")
    entries = json.loads(out)
    assert status == 0
    assert len({entry["id"] for entry in entries}) == len(entries) >= 25
    assert all(entry[key] for entry in entries for key in ("id", "claim", "where", "paper", "ours", "rule"))
    assert {entry["weight"] for entry in entries} == {"main", "detail"}
    assert [entry["id"] for entry in entries if list(entry["readings"]) == list(FOUR_READINGS)] == ON_FIGURES
    assert [entry["id"] for entry in entries if entry["verdict"] != "holds"] == ["stationary-point"]


def test_the_command_ends_in_a_tally(invented_ledger, run_dmimo):
    assert f"holds, {len(CLAIMS) - 1}; partly holds, 0; fails, 0; not tested, 1." in run_dmimo("claims")[1]


def test_the_command_judges_the_readers_setting_on_enough_drops_with_the_time_first(run_dmimo, tmp_path, monkeypatch):
    monkeypatch.setenv("DMIMO_CACHE", str(tmp_path))
    (tmp_path / "small.yml").write_text("aps: 8\nusers: 3\nside_m: 200\n")
    options = "links-dominate", "--params", tmp_path / "small.yml", "--vary", "sum_se_target=1", "--jobs", 1, "--json"
    status, out, err = run_dmimo("claims", *options)
    (entry,) = json.loads(out)
    assert (status, entry["verdict"], entry["readings"]) == (0, "holds", {})
    assert err.startswith("This needs 20 solves") and "20/20" in err
    free = [word for name in ("processing_w", "lsfd_w", "signalling_w") for word in ("--set", f"{name}=0")]
    (entry,) = json.loads(run_dmimo("claims", *options, *free, "--set", "drops=10")[1])
    assert (entry["verdict"], entry["checks"][0]["mean"]) == ("fails", 0)
    assert json.loads(run_dmimo("claims", *options, *free, "--set", "drops=3")[1])[0]["verdict"] == "untestable"


@pytest.mark.parametrize(
    ("options", "advice"), [(["trade-of"], "Did you mean 'trade-off'"), (["--vary", "antennas=4,8"], "--set antennas")]
)
def test_the_command_refuses_what_it_cannot_judge(run_dmimo, options, advice):
    status, _, err = run_dmimo("claims", *options)
    assert status == 2 and advice in err


def test_a_page_that_shows_verdicts_alone_solves_nothing_that_could_give_none(monkeypatch):
    monkeypatch.setattr(ledger, "run_jobs", lambda jobs, *_, **__: pytest.fail("it solved") if jobs else [])
    entries = ledger.ledger(*MAIN, parameters=Parameters(antennas=4), verdicts_only=True)
    assert {line.verdict.label for line, _ in main_findings(entries.values())} == {"not tested"}
