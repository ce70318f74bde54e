"""What a build says before its notebooks run, on a catalogue of one tiny figure."""

import re

import pytest

from dmimo import InputWarning, Parameters
from dmimo.companion.claims.ledger import CLAIMS
from dmimo.companion.site import prepare
from dmimo.companion.sources import packaged_book
from dmimo.companion.studies import catalogue, reproduce
from dmimo.companion.studies.paper_figures import CHAPTERS
from dmimo.experiments.results import study_rows
from dmimo.experiments.study import Study
from dmimo.model import power

FIGURE = Study(
    name="figure1", title="", axes={"sum_se_target": (2, 4)}, fixed={"aps": 6, "users": 3}, drops=3, few_drops=2
)
DRAWS_IT = ["schemes"]


@pytest.fixture(autouse=True)
def compiled(tmp_path, monkeypatch):
    """Store the figure. The value lists the solvers that are compiled from then on."""
    monkeypatch.setenv("DMIMO_STORED", str(tmp_path / "stored"))
    monkeypatch.setenv("DMIMO_CACHE", str(tmp_path / "cache"))
    for module in (catalogue, reproduce):
        monkeypatch.setattr(module, "catalogue", lambda: {FIGURE.name: FIGURE})
    reproduce.reproduce(out=tmp_path / "stored", jobs=1)
    solvers = []
    monkeypatch.setattr(prepare, "load_built_in", solvers.append)
    return solvers


@pytest.fixture
def said(capsys, monkeypatch, compiled):
    monkeypatch.setattr(prepare, "CHAPTERS", {"schemes": (FIGURE.name,)})

    def before(chapters, vary=None, **settings):
        capsys.readouterr()
        prepare.prepare(chapters, Parameters(**settings), vary or {}, lambda: compiled.append("algorithm1"))
        return capsys.readouterr().err

    return before


def test_stored_figures_need_no_solves(said):
    assert said(DRAWS_IT) == "The paper's figures need no solves: their results are stored or cached.\n"


def test_the_estimate_counts_points_times_drops_less_what_is_stored_or_cached(said):
    assert "need 4 solves" in said(DRAWS_IT, antennas=4)
    assert "need 14 solves" in said(DRAWS_IT, drops=10)
    assert "need 2 solves" in said(DRAWS_IT, vary={"sum_se_target": [2, 3]})
    study_rows(FIGURE, Parameters(antennas=4))
    assert "need no solves" in said(DRAWS_IT, antennas=4)


def test_the_table_of_chapters_lists_the_figures_that_each_draws():
    sources = {path.stem: path.read_text("utf-8") for path in (packaged_book() / "notebooks").glob("*.py")}
    drawn = {name: set(re.findall(r'FIGURES\["(\w+)"\], parameters', source)) for name, source in sources.items()}
    drawn["tradeoff"].add("figure10-saturation")  # for a verdict
    drawn["claims"] = {claim.figure for claim in CLAIMS if claim.figure}
    assert {name: set(figures) for name, figures in CHAPTERS.items()} == {k: v for k, v in drawn.items() if v}


def test_a_changed_model_is_announced_with_the_solves_that_it_costs(said, monkeypatch):
    prices = power.power_prices
    monkeypatch.setattr(power, "power_prices", lambda *arguments: prices(*arguments)._replace(link_w=9))
    text = said(DRAWS_IT)
    assert "need 4 solves" in text and "2 stored cases failed their check" in text and "figure1, joint" in text


def test_an_axis_that_no_figure_has_is_named(said):
    with pytest.warns(InputWarning, match="--vary antennas changes none"):
        said([], vary={"antennas": [2, 4]})


@pytest.mark.parametrize(("chapters", "compiles"), [(["mine"], False), (["mine", "yours"], True)])
def test_solvers_are_compiled_first_only_if_several_kernels_may_need_them(said, compiled, chapters, compiles):
    assert said(chapters, antennas=4) == "" and compiled == ["search", "algorithm1"] * compiles


def test_figures_that_several_chapters_may_share_are_solved_first_and_once(said):
    assert "Solves to do: 4." in said([*DRAWS_IT, "index"], antennas=4)
    assert "need no solves" in said(DRAWS_IT, antennas=4)
