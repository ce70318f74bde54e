"""The chapters of Sections I to IV build the method in view. It must be the library's, and results must follow it."""

import re
from fractions import Fraction
from math import log2
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest

from dmimo.companion import check_against_library, two_by_two
from dmimo.companion.chapter import outputs
from dmimo.companion.chapter.method import AGREES, DIFFERS

pytestmark = pytest.mark.filterwarnings("ignore:.*(non-interactive|inaccurate)")

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
CHECKS = {"network": 1, "pilots": 2, "sinr": 1, "lsfd": 1, "power": 1, "transforms": 2, "algorithm": 2}
SMALL = {"aps": 12, "users": 7, "side_m": 300, "sum_se_target": 10}


def cells(name):
    return jupytext.read(NOTEBOOKS / f"{name}.py").cells


def is_hidden(cell):
    return any(tag.startswith(("hide-", "remove-")) for tag in cell.metadata.get("tags", []))


@pytest.fixture
def said(monkeypatch):
    texts = []
    monkeypatch.setattr(outputs, "display", lambda data, **_: texts.append(data["text/markdown"]))
    return texts


@pytest.fixture
def run(said):
    """Run a chapter with one edit, but without its figures, its exercises and the slow simulations. Gives its names."""

    def run_chapter(name, old="", new="", **values):
        said.clear()
        names = {"print": lambda *parts, **_: said.append(" ".join(map(str, parts)))}
        assert old in "".join(cell.source for cell in cells(name))
        for cell in cells(name):
            if re.search("## (Exercises|Is it right|Targets become)", cell.source):
                break
            if cell.cell_type == "code" and "mystnb" not in cell.metadata:
                with plt.rc_context():
                    exec(cell.source.replace(old, new), names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= SMALL | values
        return names

    return run_chapter


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ([1, 2e-15], AGREES),
        ([1, 3e-15], f"{DIFFERS}: 3e-15 in place of 2e-15."),  # a gain is far below NumPy's default tolerance
        ([np.nan, 0], f"{DIFFERS}: nan in place of 1, and 1 more of the 2 values."),
        (1, f"{DIFFERS}: the shape is (), not (2,)."),
    ],
)
def test_the_check_speaks_and_does_not_stop(said, own, words):
    check_against_library(own, [1, 2e-15])
    assert len(said) == 1 and said[0].startswith(words)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"sleep_w": 1, "antennas": 3, "processing_w": 0.01, "pilot_length": 2, "user_se_target": 0.5, "drop": 1},
        {"path_loss": "umi", "grouping": "nobody", "max_users_per_ap": 1, "pilot_length": 9, "pilot_power_w": 0.01},
    ],
)
@pytest.mark.parametrize("name", CHECKS)
def test_unedited_cells_agree_with_the_library(run, said, name, values):
    run(name, **values)
    assert [text for text in said if DIFFERS in text or "failed" in text] == []
    assert said.count(AGREES) == CHECKS[name]
    assert name != "transforms" or "Lemma 1 held at 200 of 200 pairs." in said


@pytest.mark.parametrize(
    ("name", "old", "new", "result", "by_hand"),
    [
        ("pilots", " + p.noise_w\n", "\n", "gamma[0, 0] * 1e12", 36 / 9),
        ("sinr", "(pc + bu + ni + n)", "(bu + ni + n)", "sinr(*one_each)[0]", 36 / 10),
        ("lsfd", "U @ U.T + ", "", "a2", 1 / 10),
        ("power", "link_w * d.sum()", "0", "sum(parts.values())", 10),
        ("transforms", "return 2 * z", "return 3 * z", "bounds[25][here]", 2 * 9 / 14.5),
        ("algorithm", "aps_of_user >= 1", "aps_of_user >= 3", "fractions.sum(axis=0).min()", 3),
    ],
)
def test_an_edit_is_noticed_and_later_cells_follow_it(run, said, name, old, new, result, by_hand):
    names = run(name, old, new)
    assert any(DIFFERS in text for text in said)
    assert eval(result, names) == pytest.approx(by_hand, rel=1e-4)


def test_with_free_watts_the_algorithm_takes_many_more_links(run):
    priced, free = (run("algorithm", "- v / v0", new)["ends"]["Finished"] for new in ("- v / v0", ""))
    assert free.association.sum() > 3 * priced.association.sum()
    assert free.ee_mbit_per_joule < priced.ee_mbit_per_joule / 2


def test_a_rule_that_cannot_be_met_does_not_stop_the_reader(run, said):
    run("algorithm", "aps_of_user >= 1", "aps_of_user >= 17")
    assert "A step failed: infeasible" in said


def test_the_example_has_the_numbers_that_the_chapters_work_by_hand(run):
    assert two_by_two()[0].gain * 1e12 == pytest.approx(np.array([[6, 3], [1, 8]]))
    assert run("pilots")["gamma"] * 1e12 == pytest.approx(np.array([[3.6, 0.9], [0.1, 6.4]]))
    names = run("sinr")
    terms = names["five_terms"](*names["one_each"]).T
    assert terms == pytest.approx(np.array([[36, 9, 6, 3, 1], [64, 1, 8, 1, 1]]))
    names = run("lsfd")
    assert (names["a1"], names["a2"]) == pytest.approx((420 / 830, -125 / 830))  # by Cramer's rule
    names = run("power")
    assert names["parts"] == pytest.approx({"links": 30, "aps": 4, "fixed": 5, "transmit": 1, "decoding": 0})
    sum_se = 0.45 * log2((1 + Fraction(6 * 420 - 125, 830)) * (1 + Fraction(64, 11)))
    assert names["ee"] == pytest.approx(20 * sum_se / 40)


@pytest.mark.parametrize("name", sorted(file.stem for file in NOTEBOOKS.glob("*.py")))
def test_every_figure_has_a_caption(name):
    listed, in_bold = cells(name), re.compile(r'caption\(|"\s*\*\*')
    for cell, after in zip(listed, listed[1:], strict=False):
        if re.search(r"(?m)^(plt.show|show_cuts|show_surface|plot_paths)\(", cell.source):
            assert after.source.startswith("**") or in_bold.search(cell.source + after.source), cell.source


def visible_share(names):
    code = [cell for name in names for cell in cells(name) if cell.cell_type == "code"]
    hidden = [is_hidden(cell) for cell in code for line in cell.source.splitlines() if line.strip()]
    return 1 - np.mean(hidden)


def test_much_of_the_code_of_sections_ii_to_v_is_in_view():
    assert visible_share([*CHECKS, "problem"]) >= 0.5
    assert visible_share([*CHECKS, "problem", "convergence", "rounding", "schemes", "tradeoff"]) >= 0.4
