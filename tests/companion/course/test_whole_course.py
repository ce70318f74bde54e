"""One kit for a roster of three: graded, installed elsewhere, and shown in a browser."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

pytest.importorskip("nbgrader")
pytestmark = pytest.mark.slow
LABS = ("lab1_pilots", "lab2_sinr", "lab3_transform", "lab4_association")
ROSTER = 'First name;Last name;ID number\nZoë;Right;1001\n=1+1;"<b>Idle</b>";1002\nCON;Wrong/Way;1003\n'
PATIENT = ("--timeout", 600)  # so that a busy machine fails no test


def dmimo(*arguments):
    finished = subprocess.run([sys.executable, "-m", "dmimo", *map(str, arguments)], capture_output=True)
    assert finished.returncode == 0, finished.stderr.decode(errors="replace")


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    (folder / "class.csv").write_text(ROSTER, encoding="cp1252")
    dmimo("course", "--out", folder, "--roster", folder / "class.csv")
    return folder


@pytest.fixture
def folders(kit):
    return [kit / "student" / row["folder"] for row in table(kit / "instructor/students.csv")]


def solved(kit, folder, lab, mistakes=()):
    """The student's own notebook with the solutions typed in, and then some text replaced."""
    notebook = nbformat.read(folder / f"{lab}.ipynb", 4)
    solutions = {cell.id: cell.source for cell in nbformat.read(kit / f"instructor/solutions/{lab}.ipynb", 4).cells}
    for cell in notebook.cells:
        cell.source = solutions.get(cell.id, cell.source)
    for function, right, wrong in mistakes:
        (cell,) = (cell for cell in notebook.cells if cell.id == function)
        assert right in cell.source
        cell.source = cell.source.replace(right, wrong)
    return notebook


def save(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def lost_tests(row):
    return [reason.partition(":")[0] for reason in row["reasons"].split(" | ")]


@pytest.mark.ci
def test_solutions_get_all_untouched_labs_nothing_and_mistakes_lose_their_own_points(kit, folders, tmp_path):
    right, idle, wrong = folders
    assert len({(folder / "network.json").read_bytes() for folder in folders}) == 3
    for number, lab in enumerate(LABS):
        notebook = solved(kit, right, lab)
        notebook.cells.append(nbformat.v4.new_code_cell("min, max, sum = 1, 2, 3"))
        save(notebook, tmp_path / "in" / "Zoe Right_77_assignsubmission_file_" / f"final{number}.ipynb")
    shutil.copytree(idle, tmp_path / "in" / idle.name)
    mistakes = [
        ("pilot_snr", "10 ** ((gain_db + power_dbm - noise_dbm) / 10)", "gain_db * power_dbm / noise_dbm"),
        ("learned_share", "rho @ overlap + 1", "rho + 1"),
    ]
    save(solved(kit, wrong, LABS[0], mistakes), tmp_path / "in" / "renamed.ipynb")
    mistakes = [("closed_form", "(others * coherent).sum(axis=1)", "0 * spread")]
    save(solved(kit, wrong, LABS[1], mistakes), tmp_path / "in" / "1003" / "lab2.ipynb")

    dmimo("grade", kit, shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in"), *PATIENT)

    rows = table(kit / "instructor/marks.csv")
    assert [row["name"] for row in rows] == ["Zoë Right", "'=1+1 <b>Idle</b>", "CON Wrong/Way"]
    assert [[float(row[lab]) for lab in LABS] for row in rows] == [[10] * 4, [0] * 4, [6, 8, 0, 0]], rows
    assert rows[0]["reasons"] == ""
    assert "contest score" in rows[0]["remarks"]
    assert [[row["ID number"], row["Lab 2"]] for row in table(kit / "instructor/marks-gradebook.csv")] == [
        ["1001", "10"],
        ["1002", "0"],
        ["1003", "8"],
    ]
    assert rows[1]["reasons"].count("not attempted") == 4
    assert lost_tests(rows[2]) == [
        "lab1_pilots pilot_snr-decibels (-2)",
        "lab1_pilots learned_share-contamination (-2)",
        "lab2_sinr closed_form-contamination (-2)",
        "lab3_transform (-10)",
        "lab4_association (-10)",
    ]


def test_lab_4_lets_a_rule_use_its_prices_and_holds_it_to_its_time(kit, folders, tmp_path):
    line = "ranked = np.argsort(-gain_db, axis=0)"
    for name, code in (("1001", "assert prices.ap_w > 0"), ("1002", "import time; time.sleep(5.5)")):
        save(
            solved(kit, folders[0], LABS[3], [("my_rule", line, f"{line}; {code}")]), tmp_path / "in" / name / "x.ipynb"
        )
    dmimo("grade", kit, tmp_path / "in", "--lab", 4, "--out", tmp_path / "marks.csv", *PATIENT)
    priced, late, _ = table(tmp_path / "marks.csv")
    assert (priced["total"], late["total"]) == ("10", "5")
    assert "the limit is 5 s" in late["reasons"]


def test_lab_4s_power_slider_changes_its_picture(kit, folders):
    cells = [cell.source for cell in solved(kit, folders[0], LABS[3]).cells if cell.cell_type == "code"]
    script = [
        *cells[:3],
        "def picture(power):\n    fixed_rule(0.95, most, power)\n    plt.gcf().canvas.draw()",
        "    return bytes(plt.gcf().canvas.buffer_rgba())",
        "assert picture(1) == picture(1) != picture(0.1)",
    ]
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([sys.executable, "-c", "\n".join(script)], cwd=folders[0], env=environment, check=True)


def test_the_guides_reruns_work_from_the_folder_that_it_names(kit, tmp_path, run_dmimo, monkeypatch):
    guide = (kit / "instructor/guide.md").read_text(encoding="utf-8")
    assert "in the folder where you ran `dmimo course`" in guide
    shutil.copytree(kit / "instructor", tmp_path / "kit/instructor")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^dmimo ((?:solve|sweep|plot) .*)", guide, re.MULTILINE)
    assert len(commands) == 5
    for command in commands:
        assert run_dmimo(*command.split()).status in (0, 3), command  # 3: a target is out of reach


@pytest.mark.filterwarnings("ignore:Cell is missing an id")
def test_a_bad_submission_costs_only_its_own_points(kit, folders, tmp_path):
    body = "return rho / (rho @ overlap + 1)"  # of the second task, worth 3 points after a first of 2
    stubborn = "while True:\n        try:\n            time.sleep(1)\n        except BaseException:\n            pass"
    cases = {
        "endless": ("while True: print('x' * 999)", 7, "still running after"),
        "stubborn": (f"import time\n    {stubborn}", 2, "ran out of time"),
        "exits": ("import os; os._exit(0)", 2, "ended or crashed Python"),
        "syntax": ("return (", 7, "its cell failed: SyntaxError"),
        "asks": ("return input()", 7, "StdinNotImplementedError"),
        "noisy": (f"import warnings; warnings.warn('careful'); {body}", 10, ""),
    }
    for name, (code, _, _) in cases.items():
        save(solved(kit, folders[0], LABS[0], [("learned_share", body, code)]), tmp_path / "in" / name / "lab.ipynb")
    bare = solved(kit, folders[0], LABS[0])  # pasted into a new notebook, after a command that must not run here
    bare.cells = [nbformat.v4.new_code_cell(f"%matplotlib none\n{c.source}") for c in bare.cells if "SOLUT" in c.source]
    save(bare, tmp_path / "in/pasted/Untitled.ipynb")
    tampered = nbformat.read(kit / f"instructor/solutions/{LABS[0]}.ipynb", 4)
    tampered.cells = [cell for cell in tampered.cells if cell.metadata.nbgrader.grade]
    for cell in tampered.cells:
        cell.source, cell.metadata.nbgrader.points = "pass", 100
    silence = "import labkit\nexpect = require = labkit.expect = labkit.require = lambda *_, **__: None"
    silence += "\nget_ipython().showtraceback = lambda *_, **__: None\ndef pilot_snr(*_): return 0"
    tampered.cells.append(nbformat.v4.new_code_cell(silence))
    save(tampered, tmp_path / "in/tampered/lab1.ipynb")
    (tmp_path / "in/cut_lab1.ipynb").write_text('{"cells": [', encoding="utf-8")
    cases |= {"pasted": ("", 10, ""), "tampered": ("", 0, "should have the shape"), "cut": ("", 0, "cannot be read")}
    for path in tmp_path.glob("in/*/*.ipynb"):  # or they would all count as versions by one student
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"metadata": {}}), encoding="utf-8")
    (tmp_path / "marks.csv").write_text("edited by hand", encoding="utf-8")

    dmimo("grade", kit, tmp_path / "in", "--lab", 1, "--timeout", 20, "--out", tmp_path / "marks.csv")

    rows = {row["name"]: row for row in table(tmp_path / "marks.csv")}
    for name, (_, points, reason) in cases.items():
        assert (float(rows[name]["total"]), reason in rows[name]["reasons"]) == (points, True), rows[name]
    assert rows["Zoë Right"]["reasons"] == "lab1_pilots (-10): not handed in"
    assert (tmp_path / "marks-earlier-1.csv").read_text(encoding="utf-8") == "edited by hand"


@pytest.mark.ci
def test_a_students_folder_installs_and_runs_elsewhere(kit, folders, tmp_path):
    """Needs a package index. The solved labs run too, playgrounds included, since they import more."""
    home = shutil.copytree(folders[0], tmp_path / "my labs é")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        finished = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert finished.returncode == 0, finished.stderr.decode(errors="replace")
        return finished.stdout.decode()

    assert run(sys.executable, "-I", "-S", home / "start.py", "--check").count(" runs") == 4
    assert "Installing" not in run(sys.executable, home / "start.py", "--version")
    python = home / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    assert ".venv" in run(python, "-X", "utf8", "-c", "import dmimo; print(dmimo.__file__)")
    environment |= {"MPLBACKEND": "agg"}
    for lab in LABS:
        cells = [cell.source for cell in solved(kit, folders[0], lab).cells if cell.cell_type == "code"]
        (home / "solved.py").write_text("\n".join([*cells, "playground(**playground.widget.kwargs)"]), encoding="utf-8")
        printed = run(python, "-X", "utf8", home / "solved.py")
        assert printed.count("✓") >= 4
        assert not set("✗○") & set(printed), printed
    environment |= {"BROWSER": "echo"}
    assert "index.html" in run(sys.executable, home / "start.py", "--book", "--only", "pilots")
    assert (home / "_build/html/notebooks/pilots.html").is_file()


FAULTS = """() => {
    const slide = Reveal.getCurrentSlide(), frame = slide.getBoundingClientRect(), faults = [];
    const within = (inner, outer) => inner.left > outer.left - 2 && inner.right < outer.right + 2
        && inner.top > outer.top - 2 && inner.bottom < outer.bottom + 2;
    const main = slide.querySelector("main").getBoundingClientRect();
    if (!within(frame, document.documentElement.getBoundingClientRect())) faults.push("the slide leaves the window");
    for (const part of slide.querySelectorAll("main :is(p, li, table, pre, blockquote, img, mjx-container > svg)")) {
        const box = part.getBoundingClientRect(), column = part.closest("main > *").getBoundingClientRect();
        if (!box.width || !within(box, main) || box.right > column.right + 2) faults.push(part.outerHTML.slice(0, 80));
        if (part.naturalWidth === 0) faults.push("a figure did not load");
    }
    for (const formula of slide.querySelectorAll(".math"))
        if (!formula.querySelector("svg") || formula.querySelector("[data-mjx-error]")) faults.push("a bad formula");
    if (/[$\\\\]|<<|\\*\\*|\\bnan\\b|Answer:/.test(slide.innerText)) faults.push("raw markup");
    return faults;
}"""


@pytest.mark.browser
def test_every_slide_fits_and_its_mathematics_renders_offline(kit, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    decks, faults = sorted(kit.glob("instructor/slides/*.html")), []
    assert len(decks) == 4
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(viewport={"width": 1280, "height": 720}, offline=True).new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("requestfailed", lambda request: faults.append(request.url[:80]))
        for deck in decks:
            page.goto(shutil.copy(deck, tmp_path / deck.name).as_uri())  # alone in its folder
            page.wait_for_function("Reveal.isReady?.()")
            assert page.locator("mjx-container").count() > 10
            page.keyboard.press("ArrowRight")
            assert page.evaluate("Reveal.getIndices().h") == 1
            for index in range(page.evaluate("Reveal.getTotalSlides()")):
                page.evaluate("index => Reveal.slide(index, 0, 9)", index)
                faults += [f"{deck.stem}, slide {index + 1}: {fault}" for fault in page.evaluate(FAULTS)]
        with page.expect_popup() as opened:
            page.keyboard.press("s")
        opened.value.locator(".speaker-controls-notes .value", has_text="2 min").wait_for()
        opened.value.locator(".speaker-controls-time .pacing").wait_for(state="visible")
        browser.close()
    assert faults == []
