"""Each job of the live page, in Chromium. Every expected number is computed here, by Python outside the browser."""

import json
import re
import shlex
import threading
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest

import dmimo
from dmimo.companion.site.runtime import FOLDER
from dmimo.companion.site.server import open_server

pytestmark = pytest.mark.browser

SMALL = {"aps": 20, "users": 8, "side_m": 500, "sum_se_target": 15}
# Fill in the whole form with no event, so that nothing is solved on the way.
FILL = """(form, values) => {
  for (const field of form.querySelectorAll(".fields input")) field.value = values[field.name] ?? "";
  for (const list of form.querySelectorAll("select")) list.value = values[list.name] ?? list.options[0].value;
  form.elements.scheme.value = values.scheme ?? "joint";
}"""


class Live:
    """A tab with the live page. Each step waits until the page has done its work."""

    def __init__(self, page):
        self.page, self.status = page, page.locator("article [role=status]")

    def part(self, name):
        return self.page.locator(f"[data-part={name}]")

    def press(self, name):
        self.page.locator(".dmimo-live").get_by_role("button", name=name, exact=True).click()

    def wait(self):
        self.page.locator(".dmimo-live [aria-busy=false]").wait_for(state="attached")
        return self

    def solve(self, **values):
        self.part("form").evaluate(FILL, values)
        self.press("Solve")
        return self.wait()

    def unfold(self, title):
        summary = self.page.locator("details:not([open]) > summary", has_text=title)
        if summary.count():
            summary.click()

    def run(self, code):
        self.unfold("Write your own solver")
        self.part("code").fill(code)
        self.press("Run my code")

    def download(self, name="Download the answer"):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value

    def record(self):
        return json.loads(self.download().path().read_text(encoding="utf-8"))

    def spot(self, kind, index):
        """Where a user or an AP is on the screen."""
        self.page.locator(".map").scroll_into_view_if_needed()
        marker = self.page.locator(".map .dot" if kind == "user" else ".map .ap").nth(index)
        return marker.evaluate("(marker) => { const { e, f } = marker.parentNode.getScreenCTM(); return [e, f]; }")

    def shows(self, solution):
        return f"EE {solution.ee_mbit_per_joule:.2f} Mbit/J" in self.status.inner_text()


@pytest.fixture(scope="module")
def home(site):
    if not (site / FOLDER / "dmimo.zip").is_file():
        pytest.skip("this site was built without the live page's runtime")
    with open_server(site, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def open_live(new_tab, home):
    def open_it(values, **options):
        page, problems = new_tab(home=home, **options)
        live = Live(page)
        live.problems, live.requests = problems, []
        page.context.on("request", lambda request: live.requests.append(request.url))
        page.goto(f"{home}/notebooks/live.html?{urlencode(values)}")
        return live

    return open_it


@pytest.fixture(scope="module")
def laptop(open_live):
    return open_live(SMALL, width=1280, permissions=["clipboard-read", "clipboard-write"]).wait()


@pytest.fixture
def live(laptop):
    """One tab serves most tests, because Python takes seconds to start. Each test solves a seed of its own."""
    yield laptop
    if laptop.part("unload").is_visible():  # a test that failed has left its file
        laptop.part("unload").click()
    assert not laptop.problems


def solved(scheme="joint", network=None, **values):
    parameters = dmimo.Parameters(**values)
    network = network or dmimo.draw_network(parameters)
    return network, parameters, dmimo.solve(network, parameters, scheme=scheme, solver="search")


def assert_same(record, solution):
    assert record["association"] == solution.association.astype(int).tolist()
    assert record["ee_mbit_per_joule"] == pytest.approx(solution.ee_mbit_per_joule, rel=1e-6)
    assert record["se"] == pytest.approx(solution.se, abs=1e-4)
    assert record["status"] == solution.status


def command_gives(live, run_dmimo, folder, monkeypatch):
    """What the page's command prints, in a folder with all that the page offers for download."""
    for button in live.page.locator(".dmimo-live").get_by_role("button", name="Download").all():
        download = live.download(button.inner_text())
        download.save_as(folder / download.suggested_filename)
    live.press("Copy command")
    program, *arguments = shlex.split(live.page.evaluate("navigator.clipboard.readText()"))
    assert program == "dmimo"
    monkeypatch.chdir(folder)
    return json.loads(run_dmimo(*arguments, "--json").out)


def lonely(kind, network):
    """The user or AP that is furthest from any other marker, so that a pointer cannot take another."""
    everyone, own = np.vstack([network.ap_xy, network.user_xy]), getattr(network, f"{kind}_xy")
    return int(np.sort(np.linalg.norm(own[:, None] - everyone, axis=-1))[:, 1].argmax())


def test_an_address_solves_by_itself_and_can_be_copied(open_live, home):
    values = {"aps": 60, "users": 24, "sum_se_target": 48, "seed": 5}
    live, (_, _, solution) = open_live(values, permissions=["clipboard-read", "clipboard-write"]), solved(**values)
    live.status.get_by_text("Mbit/J").wait_for()  # and not for the curve, which takes many solves
    assert live.shows(solution)
    assert_same(live.record(), solution)
    live.press("Copy address")
    assert live.page.evaluate("navigator.clipboard.readText()") == (
        f"{home}/notebooks/live.html?{urlencode(values)}&scheme=joint"
    )
    assert not live.problems
    live.page.close()


def test_the_link_of_an_exercise_opens_its_own_network(new_tab, home, chapter):
    page, _ = new_tab(home=home)
    page.goto(f"{home}/notebooks/{chapter('better_solvers').name}")
    page.locator(".exercise", has_text="8 users and 8 pilots").get_by_role("link", name="live").click()
    wanted = {"aps": "20", "users": "8", "pilot_length": "8", "side_m": "450"}
    page.locator("[name=aps]").wait_for(state="attached")
    assert {name: page.locator(f"[name={name}]").input_value() for name in wanted} == wanted
    page.close()


@pytest.mark.parametrize(
    "values",
    [
        {"scheme": "small-cell", "aps": 30, "users": 12, "sum_se_target": 20, "shadowing": "correlated"},
        {"scheme": "joint-plus", **SMALL, "pilot_length": 3, "noise_dbm": -90.5},
        {"scheme": "joint", **SMALL, "sum_se_target": 500, "antennas": 4},
    ],
    ids=["small-cell", "joint-plus", "missed"],
)
def test_the_answer_and_its_pictures_equal_pythons(live, values, run_dmimo, tmp_path, monkeypatch):
    _, _, solution = solved(**values)
    page = live.solve(**values).page
    assert live.shows(solution)
    assert_same(live.record(), solution)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), solution)
    assert page.locator(".map .link.on").count() == solution.association.sum()
    assert page.locator(".map .ap.on").count() == solution.active.sum()
    watts = [float(text.split()[0].replace(",", "")) for text in page.locator(".watts .number").all_inner_texts()]
    assert sorted(watts) == pytest.approx(sorted(solution.power_w.values()), rel=0.01, abs=0.001)
    se = [float(text.split()[-2]) for text in page.locator(".bar title").all_text_contents()]
    assert se == pytest.approx(solution.se, abs=0.001)
    assert live.part("violations").locator("li").count() == len(solution.violations)


def test_each_parameter_has_a_field_and_a_change_solves(live):
    live.solve(**SMALL, seed=1).unfold("All other parameters")
    names = live.page.locator("form .fields [name]").evaluate_all("(all) => all.map((field) => field.name)")
    assert sorted(names) == sorted(dmimo.Parameters.model_fields)
    live.part("filter").fill("signal proc")
    field = live.part("others").get_by_role("textbox")
    field.fill("0.05")
    field.press("Enter")
    live.page.get_by_role("radio", name="Fixed Association").check()
    assert live.wait().shows(solved("fixed-association", **SMALL, seed=1, processing_w=0.05)[2])
    assert "processing_w=0.05" in live.page.url
    live.part("filter").fill("")


def test_the_curve_fills_in_point_by_point_and_sets_the_target(live):
    live.solve(**SMALL, seed=1).page.evaluate("""() => {
      const marks = () => document.querySelectorAll(".curve.chosen :is(circle, path)").length;
      window.seen = [];
      const chart = document.querySelector("[data-part=curve]");
      new MutationObserver(() => seen.push(marks())).observe(chart, { childList: true });
    }""")
    seen = list(dict.fromkeys(live.solve(**SMALL, seed=2).page.evaluate("seen")))
    assert seen == list(range(len(seen)))
    assert len(seen) > 3
    label = live.page.locator(".curves text[text-anchor=middle]").nth(1)
    target = float(label.text_content())
    label.click()
    assert live.wait().shows(solved(**{**SMALL, "sum_se_target": round(target)}, seed=2)[2])
    assert live.page.locator(".curve.chosen :is(circle, path)").count() == seen[-1]


@pytest.mark.parametrize(("kind", "seed"), [("user", 3), ("ap", 4)])
def test_a_drag_is_scored_at_once_and_then_solved(live, kind, seed, run_dmimo, tmp_path, monkeypatch):
    network, parameters, before = solved(**SMALL, seed=seed)
    index, mouse = lonely(kind, network), live.solve(**SMALL, seed=seed).page.mouse
    mouse.move(*live.spot(kind, index))
    ground = live.page.locator(".ground").bounding_box()
    mouse.down()
    mouse.move(ground["x"] + 0.7 * ground["width"], ground["y"] + 0.4 * ground["height"], steps=3)
    live.wait()  # the button is still down
    moved = dict(parse_qsl(urlsplit(live.part("address").inner_text()).query))["moved"].split(":")
    places = {"ap_xy": network.ap_xy.copy(), "user_xy": network.user_xy.copy()}
    places[f"{kind}_xy"][index] = xy_m = [float(text) for text in moved[1:]]
    assert (moved[0], xy_m) == (f"{kind}{index}", pytest.approx([100, 50], abs=2))
    network = dmimo.network_from_positions(**places, parameters=parameters, wrap_m=500)
    by_hand = dmimo.evaluate(network, parameters, eta=before.eta, association=before.association)
    assert live.shows(by_hand)

    mouse.up()
    assert_same(live.wait().record(), by_hand)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), by_hand)
    live.page.get_by_role("radio", name="Our solver").first.check()
    after = solved(network=network, **SMALL, seed=seed)[2]
    assert_same(live.record(), after)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), after)


def test_links_and_powers_by_hand(live):
    network, parameters, ours = solved(**SMALL, seed=5)
    user, ap, page = lonely("user", network), lonely("ap", network), live.solve(**SMALL, seed=5).page
    links, eta = ours.association.copy(), ours.eta.copy()
    page.mouse.click(*live.spot("user", user))
    page.mouse.click(*live.spot("ap", ap))
    links[ap, user] ^= True
    assert_same(live.wait().record(), dmimo.evaluate(network, parameters, eta=eta, association=links))

    page.get_by_role("slider", name="Power").fill("0.25")
    eta[user] = 0.25
    assert_same(live.wait().record(), dmimo.evaluate(network, parameters, eta=eta, association=links))

    for _ in range(links[:, user].sum()):
        live.part("links").locator(":checked").first.press("Space")
    assert "By hand: breaks" in live.wait().status.inner_text()
    assert f"(15i) served by no AP: user {user}" in live.part("violations").inner_text()
    assert f"{ours.ee_mbit_per_joule:.2f}" in page.locator("[data-author=ours]").inner_text()


def test_the_manuals_solver_is_scored_beside_ours(live, run_dmimo, tmp_path, monkeypatch):
    network, parameters, ours = solved(**SMALL, seed=6)
    live.solve(**SMALL, seed=6).unfold("Write your own solver")
    live.press("Restore the example")
    exec(live.part("code").input_value(), names := {})
    theirs = dmimo.solve(network, parameters, solver=names["greedy"])
    live.press("Run my code")
    assert_same(live.wait().record(), theirs)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), theirs)
    behind = 100 * (1 - theirs.ee_mbit_per_joule / ours.ee_mbit_per_joule)
    said = re.search(r"([\d.]+)% behind", live.page.locator("[data-author=own]").inner_text())
    assert float(said[1]) == pytest.approx(behind, rel=0.05)


@pytest.mark.parametrize("scheme", ["fully-static", "sum-se"])
def test_under_a_baseline_the_readers_solver_meets_our_joint_answer(live, scheme):
    values = {**SMALL, "sum_se_target": 0, "seed": 6}
    live.solve(**values, scheme=scheme).run(
        "import dmimo\ndef mine(n, p):\n    return dmimo.solve(n, p, solver='search')"
    )
    joint = solved(**values)[2]
    assert "ties with our solver for Joint" in live.wait().status.inner_text()
    assert live.shows(joint)
    assert re.search("Fully Static: |Sum SE Maximization: ", live.page.locator("[data-author=ours]").inner_text())
    assert f"Joint, ours counts {joint.ee_mbit_per_joule:.2f}" in live.part("outcome").inner_text()


def test_by_hand_nobody_beats_a_scheme_that_does_not_aim_at_the_ee(live):
    live.solve(**{**SMALL, "sum_se_target": 0}, seed=6, scheme="sum-se")
    live.page.get_by_role("slider", name="Power").fill("0.9")
    assert "no contest" in live.wait().status.inner_text()


@pytest.mark.parametrize(("objective", "lead"), [("ee", "10%"), ("power", "20%")])
def test_a_better_answer_beats_the_solver(live, objective, lead):
    """With made-up answers, since a network on which the search can be beaten is rare."""
    ours, better = ({"feasible": True, "ee": ee, "total_w": watts} for ee, watts in ((5, 100), (5.5, 80)))
    ask = "async (given) => (await import('../_static/live/results.js')).standing(...given)"
    said = live.page.evaluate(ask, [better, {"scene": {"objective": objective}, "answers": {"ours": ours}}])
    assert said == f"beats our solver by {lead}"


def test_an_answer_that_misses_a_target_counts_as_zero_and_keeps_its_watts(live):
    values = {**SMALL, "sum_se_target": 26, "seed": 6}
    ours = solved(**values)[2]
    cheap = solved(**{**values, "sum_se_target": 0})[2]
    assert ours.status == "feasible" and cheap.ee_mbit_per_joule > ours.ee_mbit_per_joule
    live.solve(**values).run(f"def mine(n, p):\n    return {cheap.eta.tolist()}, {cheap.association.tolist()}")
    assert "breaks (15g), so it counts as 0" in live.wait().status.inner_text()
    assert live.page.locator("[data-author=own] strong").inner_text() == "0.00 Mbit/J"
    watts = re.search(r"for ([\d.]+) W", live.status.inner_text())
    assert float(watts[1]) == pytest.approx(sum(cheap.power_w.values()), rel=0.01)


def test_the_form_shows_the_defaults_that_a_choice_brings(live):
    live.solve(**SMALL, seed=9).unfold("All other parameters")
    model, spread = (live.page.locator(f"form [name={name}]") for name in ("path_loss", "shadowing_db"))

    def check(**values):
        parameters, solution = solved(**SMALL, seed=9, **values)[1:]
        assert_same(live.wait().record(), solution)
        shown = live.part("form").evaluate("(form) => Object.fromEntries(new FormData(form))")
        shown = dmimo.Parameters(**{name: text for name, text in shown.items() if text and name != "scheme"})
        assert dict(shown) == pytest.approx(dict(parameters))

    model.select_option("umi")
    check(path_loss="umi")
    assert spread.input_value() == "4"
    spread.fill("8")
    spread.press("Enter")
    check(path_loss="umi", shadowing_db=8)
    live.page.reload()
    check(path_loss="umi", shadowing_db=8)
    live.unfold("All other parameters")
    model.select_option("three-slope")
    check()


def test_after_back_and_forward_the_address_matches_the_answer(live):
    page = live.solve(**SMALL, seed=10).page
    page.evaluate("location.hash = 'exercises'")
    live.solve(**SMALL, seed=11)
    for go, seed in ((page.go_back, 10), (page.go_forward, 11)):
        go()
        live.part("address").get_by_text(f"seed={seed}").wait_for()
        assert_same(live.wait().record(), solved(**SMALL, seed=seed)[2])
        assert f"seed={seed}" in page.url and page.locator("form [name=seed]").input_value() == str(seed)
    assert page.url.endswith("#exercises")


def test_restoring_the_example_loses_no_code(live):
    live.solve(**SMALL).unfold("Write your own solver")
    for text in ("first = 1", "second = 2"):
        live.part("code").fill(text)
        live.press("Restore the example")
        assert "def greedy" in live.part("code").input_value()
    live.page.reload()
    live.wait().unfold("Write your own solver")
    for text in ("second = 2", "first = 1"):
        live.press("Bring back my code")
        assert live.part("code").input_value() == text


def test_an_address_asks_for_the_gains_that_it_lacks_and_reset_forgets_their_options(live, tmp_path):
    gain_db = dmimo.draw_network(dmimo.Parameters(aps=9, users=4, side_m=300)).gain_db.round(1)
    np.savetxt(file := tmp_path / "site.csv", gain_db, delimiter=",")
    live.solve(sum_se_target=4, aps=5, users=2).unfold("Load your own gains")
    live.part("file").set_input_files(file)
    live.page.wait_for_url(re.compile("gains=not-included"))
    live.page.reload()
    assert "Load that file" in live.wait().part("error").inner_text()
    assert "Load that file" in live.solve(sum_se_target=3).part("error").inner_text()
    live.part("file").set_input_files(file)
    live.part("report").get_by_text("9 APs, 4 users").wait_for()
    assert live.wait().shows(solved(network=dmimo.Network(gain_db), sum_se_target=3)[2])

    live.page.locator("[name=unit]").select_option("db")
    live.page.locator("[name=axes]").fill("user,ap")
    live.press("Reset")
    live.status.get_by_text("of 100 APs").wait_for()
    assert live.part("layout").locator("[name]").evaluate_all("(all) => all.map(({ value }) => value).join('')") == ""
    assert "gains" not in live.page.url
    live.press("Stop")


def test_an_error_in_the_readers_code_names_its_line(live):
    live.solve(**SMALL, seed=7).run("def mine(network, parameters):\n    print('<b>x</b>')\n    raise KeyError('<i>')")
    assert live.wait().part("outcome").inner_text() == "Error: line 3: KeyError: '<i>'"
    assert live.page.locator(".editor .wrong").inner_text().strip() == "3"
    assert live.part("printed").inner_text().strip() == "<b>x</b>"


@pytest.mark.parametrize("ending", ["while True: pass", "import os; os._exit(1)"], ids=["endless", "crash"])
def test_the_page_goes_on_after_a_run_that_never_returns(live, ending):
    seed = len(ending)
    live.solve(**SMALL, seed=seed).run(f"def mine(network, parameters):\n    {ending}")
    if "while" in ending:
        live.part("links").locator("input").last.click()  # the evaluator is not held up
        live.status.get_by_text("By hand").wait_for()
        live.page.locator("[data-author=hand]").get_by_text(re.compile("behind|breaks")).wait_for()
        live.press("Stop")
    assert "stopped" in live.wait().part("outcome").inner_text()
    assert live.solve(**SMALL, seed=seed + 1).shows(solved(**SMALL, seed=seed + 1)[2])
    live.problems.pop("console error", None)  # Pyodide logs the crash


def test_a_file_of_gains_stays_in_the_browser(live, run_dmimo, tmp_path, monkeypatch):
    gain_db = dmimo.draw_network(dmimo.Parameters(aps=9, users=4, side_m=300)).gain_db.round(1)
    rows = [["ap", "<img src=x>", "Zoë", "c", "d"], *([f"mast {ap}", *row] for ap, row in enumerate(gain_db))]
    text = "\r\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in rows)
    (file := tmp_path / "my site.csv").write_text(text, encoding="utf-8-sig")
    (ragged := tmp_path / "ragged.csv").write_text("-90,-95,-80\n-91,oops,-93\n-99,-85,-70\n", encoding="utf-8")
    live.solve(sum_se_target=4, aps=5, users=2).unfold("Load your own gains")
    live.requests.clear()

    live.part("file").set_input_files(ragged)
    live.page.get_by_role("alert").get_by_text(re.compile("^ragged.csv.*oops")).wait_for()
    live.part("file").set_input_files(file)
    live.part("report").get_by_text("my site.csv: 9 APs, 4 users").wait_for()
    solution = solved(network=dmimo.Network(gain_db), sum_se_target=4)[2]
    assert_same(live.wait().record(), solution)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), solution)
    assert live.part("user").locator("option").all_inner_texts() == rows[0][1:]
    # The browser asks for the icon again when the address changes.
    assert [url for url in live.requests if not url.startswith("blob:") and not url.endswith("/favicon.svg")] == []

    live.press("Use a random network")
    assert live.wait().shows(solved(sum_se_target=4, aps=5, users=2)[2])


def test_least_power_is_a_contest_in_watts_that_pays_for_sleep(live):
    values = {"aps": 4, "users": 3, "side_m": 200, "sum_se_target": 2}  # tiny, since this scheme is slow in a browser
    live.solve(**values).page.get_by_role("textbox", name="Sleeping AP").fill("0.5")
    live.page.get_by_role("radio", name="Least power").check()
    least, joint = (solved(scheme, **values, sleep_w=0.5)[2] for scheme in ("least-power", "joint"))
    assert f"Power {least.total_w:.2f} W" in live.wait().status.inner_text()
    assert "Total power [W]" in live.part("curve").text_content()

    live.run("import dmimo\ndef mine(n, p):\n    return dmimo.solve(n, p, solver='search')")
    said = re.search(r"([\d.]+)% behind our solver", live.wait().status.inner_text())  # although its EE is higher
    assert float(said[1]) == pytest.approx(100 * (joint.total_w / least.total_w - 1), rel=0.05)
    assert live.page.locator("[data-author=own] strong").inner_text() == f"{joint.total_w:.2f} W"
    live.run(f"def mine(n, p):\n    return [0] * n.users, {least.association.tolist()}")
    assert "its watts do not count" in live.wait().status.inner_text()
    assert live.page.locator("[data-author=own] strong").inner_text() == "no valid plan"


def test_received_power_is_read_once_the_sent_power_is_given(live, run_dmimo, tmp_path, monkeypatch):
    (file := tmp_path / "drive.csv").write_text("ap,user,rsrp_dbm\na,u,-70\na,v,-85\nb,u,-88\nb,v,-72\n", "utf-8")
    live.solve(sum_se_target=2).unfold("Load your own gains")
    live.part("file").set_input_files(file)
    live.page.get_by_role("alert").get_by_text("--transmit-dbm").wait_for()
    live.page.get_by_label("--transmit-dbm").fill("18")
    live.page.get_by_label("--transmit-dbm").blur()
    live.part("report").get_by_text("2 APs, 2 users").wait_for()
    solution = solved(network=dmimo.Network([[-88, -103], [-106, -90]]), sum_se_target=2)[2]
    assert_same(live.wait().record(), solution)
    assert_same(command_gives(live, run_dmimo, tmp_path, monkeypatch), solution)


def test_a_files_own_watts_choose_the_ap(live, tmp_path):
    (file := tmp_path / "prices.csv").write_text("ap,u,v,ap_w\nnear,-90,-91,50\nfar,-95,-96,2\n", "utf-8")
    live.solve(aps=3, users=2, sum_se_target=1, scheme="least-power").unfold("Load your own gains")
    live.page.get_by_label("--transmit-dbm").fill("")
    live.part("file").set_input_files(file)
    live.part("report").get_by_text("2 APs, 2 users").wait_for()
    record = live.wait().record()
    assert (record["active"], record["power_w"]["aps"]) == ([0, 1], 2)


def test_a_bad_value_gets_the_librarys_message_as_text(live):
    with pytest.raises(dmimo.InputError) as refused:
        dmimo.Parameters(users="<img src=x>")
    assert live.solve(users="<img src=x>").part("error").inner_text() == str(refused.value)
    assert "Mbit/J" not in live.status.inner_text()
    assert live.page.get_by_role("button", name="Download the answer").is_disabled()


def test_on_a_phone_an_address_with_code_is_refused_and_a_finger_drags(open_live):
    values = {**SMALL, "seed": 8, "scheme": "small-cell", "moved": "ap0:0:0"}
    live = open_live({**values, "code": "print(1)"}, has_touch=True, is_mobile=True).wait()
    assert live.part("error").inner_text().startswith("unknown parameter 'code'")
    assert "print(1)" not in live.part("code").input_value()
    live.press("Solve")
    assert dict(parse_qsl(urlsplit(live.wait().page.url).query)) == {name: str(value) for name, value in values.items()}

    user = lonely("user", dmimo.draw_network(dmimo.Parameters(**SMALL, seed=8)))
    (x, y), screen = live.spot("user", user), live.page.context.new_cdp_session(live.page)
    scrolled = live.page.evaluate("scrollY")
    for event, points in (("Start", [(x, y)]), ("Move", [(x, y - 20)]), ("Move", [(x, y - 40)]), ("End", [])):
        touches = [{"x": x, "y": y} for x, y in points]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{event}", "touchPoints": touches})
    live.page.wait_for_url(re.compile(f"moved=ap0:0:0,user{user}:"))
    assert live.page.evaluate("scrollY") == scrolled

    live.page.evaluate("document.querySelectorAll('.dmimo-live details').forEach((box) => (box.open = true))")
    assert live.page.locator("html, .dmimo-live").evaluate_all("(all) => all.every((box) => box.scrollWidth <= 360)")
    assert not live.problems
    live.page.close()


def test_the_runtime_is_small_and_only_this_page_names_it(site, home):
    assert sum(path.stat().st_size for path in (site / "_static/live").rglob("*.*")) < 25e6
    pages = [path.name for path in site.rglob("*.html") if re.search(rb'src="[./]*_static/live/', path.read_bytes())]
    assert pages == ["live.html"]


@pytest.mark.parametrize(
    ("fault", "advice"),
    [("disk", "dmimo serve"), ("sizes.js", "needs npm.*dmimo build --only live"), ("dmimo.zip", "could not be loaded")],
)
def test_a_page_that_cannot_run_says_what_to_do(new_tab, site, home, fault, advice):
    page, _ = new_tab(home=home)
    status = 404 if fault == "dmimo.zip" else 200
    page.route(f"**/runtime/{fault}", lambda route: route.fulfill(status=status, body="window.dmimoRuntime = {};"))
    page.goto(f"{site.as_uri() if fault == 'disk' else home}/notebooks/live.html")
    page.locator(".dmimo-live").get_by_text(re.compile(advice)).first.wait_for()
    assert page.locator("article .cell_output img").is_visible() == (fault != "dmimo.zip")
    page.close()
