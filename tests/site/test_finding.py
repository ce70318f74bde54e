"""A reader looks for something: by a link, in the search, by pointing at a figure, or in its caption."""

import base64
import io
import re

import pandas as pd
import pytest

pytestmark = pytest.mark.browser

# Whether the place that the address names begins on the screen, under no bar, and with room to see it.
IS_SHOWN = """async () => {
  await window.MathJax?.startup?.promise;
  await new Promise((done) => setTimeout(done, 1500));
  const target = document.querySelector(":target");
  const place = target.getBoundingClientRect().height ? target : target.parentElement;
  const { left, top, width } = place.getBoundingClientRect();
  return top < innerHeight / 2 && place.contains(document.elementFromPoint(left + width / 2, top + 6));
}"""
# Where each dot of a surface lies on the screen, by Plotly's own camera.
DOTS = """(area) => {
  const { glplot, dataScale } = area._fullLayout.scene._scene;
  const { model, view, projection } = glplot.cameraParams;
  const matrix = [projection, view, model].map((each) => new DOMMatrix([...each])).reduce((a, b) => a.multiply(b));
  const box = area.querySelector("canvas").getBoundingClientRect();
  const dots = area.data[1];
  return dots.text.map((text, index) => {
    const place = [..."xyz"].map((axis, i) => dots[axis][index] * dataScale[i]);
    const { x, y, w } = matrix.transformPoint(new DOMPoint(...place));
    const [across, down] = [(1 + x / w) / 2, (1 - y / w) / 2];
    return [box.left + box.width * across, box.top + box.height * down, text.replaceAll("<br>", "")];
  });
}"""


def test_the_link_in_a_solutions_bar_opens_that_solution_alone(open_chapter):
    page = open_chapter("pilots", has_touch=True)
    solutions = page.locator(".solution").all()
    for index in (1, 0):
        solutions[index].locator(".admonition-title a").tap()
        is_open = ["toggle-hidden" not in each.get_attribute("class") for each in solutions]
        assert is_open == [index == 0, True, False]
    assert "#" not in page.url


@pytest.mark.parametrize(
    ("query", "title", "address"),
    [
        ("(21)", "Equation (21)", "transforms.html#equation-21"),
        ("eq. 15g", "Equation (15g)", "problem.html#equation-15g"),
        ("Figure 10", "Figure 10", "tradeoff.html#figure-10"),
        ("fig 1", "Figure 1", "network.html#figure-1"),
        ("erratum 8", "Erratum 8. ", "errata.html#erratum-8"),
        ("Table II", "Table II", "network.html#table-ii"),
        ("Table 2", "Table II", "network.html#table-ii"),
        ("(16a)", "Equation (16", "transforms.html#equation-16"),
        ("(22b)", "Equation (22", "transforms.html#equation-22"),
        ("Figure 6b", "Figure 6", "schemes.html#figure-6"),
        ("Lemma 1", "Lemma 1", "transforms.html#lemma-1"),
        ("sum_se_target", "sum_se_target: ", "parameters.html#parameter-sum_se_target"),
    ],
)
def test_the_search_puts_a_named_place_first(new_tab, serve, site, chapter, query, title, address):
    if not address.startswith("parameters"):
        chapter(address.partition(".")[0])
    page, problems = follow_first_hit(new_tab, serve(site), query, title)
    assert re.search(f"{address}[a-z]?$", page.url)
    assert page.evaluate(IS_SHOWN)
    assert not problems
    page.close()


def test_the_search_finds_an_exercise_by_its_number(new_tab, serve, site, chapter):
    name = re.findall(r"Exercise \d+", chapter("transforms").read_text(encoding="utf-8"))[-1]
    page, _ = follow_first_hit(new_tab, serve(site), name, name)
    assert page.locator(".exercise:target .caption-number").inner_text().strip() == name
    page.close()


@pytest.mark.parametrize(("query", "address"), [("SINR", "/sinr.html"), ("array gain", "#term-Array-gain")])
def test_the_search_puts_a_words_chapter_or_definition_first(new_tab, serve, site, query, address):
    page, _ = follow_first_hit(new_tab, serve(site), query, "")
    assert page.url.endswith(address)
    page.close()


def follow_first_hit(new_tab, home, query, title):
    page, problems = new_tab(home=home)
    page.goto(f"{home}/search.html")
    box = page.locator(".bd-search-container input[name=q]")
    box.fill(query)
    box.press("Enter")
    page.get_by_text("Search finished").wait_for()
    page.wait_for_load_state("networkidle")  # the excerpts
    first = page.locator("ul.search a").first
    assert first.inner_text().startswith(title)
    first.click()
    page.wait_for_url(lambda url: "search.html" not in url)
    return page, problems


def test_hidden_code_is_not_searched(site, chapter):
    assert "PAPER_PEAKS" in chapter("tradeoff").read_text(encoding="utf-8")
    assert "paper_peak" not in (site / "searchindex.js").read_text(encoding="utf-8")


@pytest.mark.parametrize("width", [360, 1280])
@pytest.mark.parametrize(
    ("start", "link", "end", "words"),
    [
        ("claims", "Figure 11", "tradeoff", "Figure 11."),
        ("claims", "Figure 9", "schemes", None),
        ("schemes", "erratum 8", "errata", "8. Figure 9"),
    ],
)
def test_a_link_shows_its_figure_or_erratum(open_chapter, chapter, width, start, link, end, words):
    chapter(end)
    page = open_chapter(start, width=width)
    link = page.locator("article").get_by_role("link", name=link, exact=True, include_hidden=True).first
    link.evaluate("(link) => link.closest('details')?.setAttribute('open', '')")  # a claim opens to its evidence
    link.click()
    page.wait_for_url(f"**/{end}.html#*")
    assert page.evaluate(IS_SHOWN)
    place = page.locator(":target")
    assert words in place.locator("..").inner_text() if words else place.locator("img").is_visible()


@pytest.mark.parametrize("number", [10, 11])
def test_each_dot_of_a_surface_gives_its_value(open_chapter, number):
    page = open_chapter("tradeoff", width=1280, reduced_motion="reduce")
    area = page.locator(f"#figure-{number} .figure-area")
    page.locator(f"#figure-{number}").get_by_role("slider", name="Tilt").fill("40")  # so that no slope hides a dot
    area.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    for x, y, text in area.evaluate(DOTS)[::5]:
        page.mouse.move(x, y, steps=2)
        area.locator(".hovertext", has_text=text).wait_for(timeout=20_000)
    scene, (sheet, *_) = area.evaluate("(area) => [area.layout.scene, area.data]")
    for axis in "xyz":
        drawn = scene[f"{axis}axis"]
        assert not drawn["showspikes"] and not sheet["contours"][axis]["highlight"]
    assert not {min(sheet["x"]), max(sheet["x"])} & set(scene["xaxis"]["tickvals"])
    assert len(sheet["text"][0]) == len(sheet["x"])


def test_the_sliders_follow_a_drag(open_chapter):
    page = open_chapter("tradeoff", width=1280, reduced_motion="reduce")
    figure = page.locator("#figure-10")
    turn, area = figure.get_by_role("slider", name="Turn"), figure.locator(".figure-area")
    before = int(turn.input_value())
    area.hover()
    box = area.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2, steps=5)
    for _ in range(5):  # the camera follows in later frames, which a busy machine draws late
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done, 100)))")
    page.mouse.up()
    angle = area.evaluate("({layout: {scene: {camera: {eye}}}}) => (Math.atan2(eye.y, eye.x) * 180) / Math.PI")
    assert abs(angle - before) > 10 and abs(int(turn.input_value()) - angle) <= 2.5


@pytest.mark.parametrize(
    ("name", "number", "words", "unit", "share"),
    [
        ("convergence", 2, ["EE in Mbit/J", "APs", "users", "target of 100"], "Mbit/J", "share_meeting_all_targets"),
        ("rounding", 5, ["in %", "APs", "users"], "%", "share_scoring_above_zero"),
        ("schemes", 7, ["scored EE in Mbit/J", "users", "target of 100"], "Mbit/J", "share_scoring_above_zero"),
        ("schemes", 9, ["power in W", "APs", "users"], "W", "share_scoring_above_zero"),
    ],
)
def test_a_caption_and_its_csv_give_the_setting_and_the_unit(open_chapter, name, number, words, unit, share):
    page = open_chapter(name)
    if page.locator(".dmimo-changes").count():
        pytest.skip("the numbers are those of the paper's setting")
    caption = page.locator("article p", has_text=re.compile(rf"^Figure {number}\. ")).inner_text()
    assert all(word in caption[caption.index("Mean ") :] for word in words), caption
    link = page.locator(f"a[download='figure{number}.csv']").get_attribute("href")
    data = pd.read_csv(io.BytesIO(base64.b64decode(link.partition(",")[2])))
    assert set(data["unit"]) == {unit} and set(data["users"]) == {40} and 100 in set(data["aps"])
    assert 100 in set(data["sum_se_target"]) and [each for each in data if "share" in each] == [share]


@pytest.mark.parametrize("name", ["sinr", "lsfd", "power", "problem", "transforms", "algorithm"])
def test_every_numbered_equation_fits_a_phone(open_chapter, name):
    page = open_chapter(name)
    page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => true)")
    formulas = page.locator("div.math[id^=equation-]")
    assert formulas.count()
    assert formulas.evaluate_all("all => all.filter(f => f.scrollWidth > f.clientWidth + 1).map(f => f.id)") == []
