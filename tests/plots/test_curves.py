import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from dmimo.plots.curves import plot_curves
from dmimo.plots.style import SCHEME_LOOKS


def draw(x, means, *, schemes="small-cell", half_width=0.5):
    mean = np.array(means, dtype=float)
    columns = {"scheme": schemes, "mean": mean, "low": mean - half_width, "high": mean + half_width}
    summary = pd.DataFrame({"users": x, **columns, "feasible_share": mean / 10})
    figure = plot_curves(summary, "users", "scheme", figure=Figure())
    figure.draw_without_rendering()
    return figure.axes


def test_a_curve_is_sorted_and_has_its_band_its_look_and_its_feasible_share():
    top, strip = draw([20, 10], [4, 2])
    assert top.lines[0].get_xydata().tolist() == [[10, 2], [20, 4]]
    assert set(top.collections[0].get_paths()[0].vertices[:, 1]) == {1.5, 2.5, 3.5, 4.5}
    assert (top.lines[0].get_label(), top.lines[0].get_color()) == ("Small-Cell", SCHEME_LOOKS["small-cell"]["color"])
    assert strip.lines[0].get_ydata().tolist() == [0.2, 0.4]


@pytest.mark.parametrize("mean", [0, 3])
def test_one_point_from_one_drop_is_visible(mean):
    top, _ = draw([10], [mean], half_width=np.nan)
    low, high = top.get_ylim()
    assert top.lines[0].get_marker() == "s" and low < mean < high


def test_without_results_the_figure_says_so():
    assert draw([], [])[0].texts[0].get_text() == "No point has a result"


def test_many_curves_all_look_different():
    top, _ = draw([10] * 24, range(24), schemes=["joint", *map(str, range(23))])
    lines = [line for line in top.lines if not line.get_label().startswith("_")]
    assert len({(line.get_marker(), line.get_color()) for line in lines}) == 24
