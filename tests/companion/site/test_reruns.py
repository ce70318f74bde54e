"""Which notebooks run again after a change."""

import pytest

from dmimo.companion.site import reruns

FILES = {
    "book/notebooks/one.py": "# %% [markdown]\n# See two.py.\n\n# %%\nsay('[two](two.py)')",
    "book/notebooks/two.py": "# %%\nREAD['md']('../book/table.md')",
    "book/notebooks/three.py": "# %%\n# %run two.py",
    "book/more/four.py": "# %%\nimport os, three",
    "book/notebooks/data/gains.csv": "1",
    "book/book/table.md": "1",
    "book/book/_static/book.css": "",
    "library/live.html": "",
    "book/book/prose.md": "# Prose",
    "library/model/power.py": "",
    "stored/figure6.parquet": "",
}
PAGES = {"one": "notebooks/one.py", "two": "notebooks/two.py", "three": "notebooks/three.py", "four": "more/four.py"}
ALL = set(PAGES)


@pytest.fixture
def digests(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.setattr(reruns, "PACKAGE", tmp_path / "library")
    monkeypatch.setattr(reruns, "distributions", list)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("DMIMO_STORED", "~/stored")
    prose = {name: f"book/{name}.md" for name in ("prose", "table")}
    sources = {name: tmp_path / "book" / file for name, file in (PAGES | prose).items()}
    return lambda **injected: reruns.input_digests(tmp_path / "book", sources, injected)


@pytest.mark.parametrize(
    ("file", "rerun"),
    [
        ("book/notebooks/one.py", {"one"}),
        ("book/notebooks/two.py", {"two", "three", "four"}),
        ("book/notebooks/data/gains.csv", ALL),
        ("book/book/new.npy", ALL),
        ("book/book/table.md", {"two", "three", "four"}),
        ("book/book/_static/book.css", set()),
        ("library/live.html", ALL),
        ("book/book/prose.md", set()),
        ("library/model/power.py", ALL),
        ("stored/figure6.parquet", ALL),
    ],
)
def test_a_change_reaches_the_notebooks_that_can_read_it(digests, tmp_path, file, rerun):
    before = digests()
    with (tmp_path / file).open("a", encoding="utf-8") as stream:
        stream.write("\n# more")
    assert {page for page, digest in digests().items() if digest != before[page]} == rerun


def test_parameters_count_but_not_their_order(digests):
    assert digests(aps=20, users=5) == digests(users=5, aps=20)
    assert not set(digests(users=5).values()) & set(digests(users=6).values())
