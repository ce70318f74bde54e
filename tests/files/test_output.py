import errno

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import loadmat

from dmimo import InputError, Network, RunError, save_network
from dmimo.files.output import check_output, replacing, write_table


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent/out.csv", "no folder"), (".", "is a folder"), ("out.txt", "must end in"), ("in.csv", "also an input")],
)
def test_an_output_that_would_fail_is_refused_early(tmp_path, name, message):
    (source := tmp_path / "in.csv").touch()
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, (".csv",), inputs=(None, source))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(RunError, match="out.csv: No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_text_stays_text_in_a_csv_and_is_untouched_in_parquet(tmp_path):
    frame = pd.DataFrame({"solver": ["=cmd()", "Zoë"], "gain": [-1.5, np.nan]})
    write_table(frame, tmp_path / "out.CSV")
    write_table(frame, tmp_path / "out.parquet")
    assert (tmp_path / "out.CSV").read_bytes() == "solver,gain\n'=cmd(),-1.5\nZoë,\n".encode("utf-8-sig")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out.parquet"), frame)


def test_a_name_is_no_formula_in_a_workbook(tmp_path):
    save_network(Network([[-90]], ap_names=["=1+1"]), tmp_path / "site.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "site.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_matlab_gets_setups_last_and_pilots_from_one(tmp_path, gains):
    save_network([Network(gains - drop, pilots=[0, drop, 2]) for drop in (0, 1)], tmp_path / "site.mat")
    variables = loadmat(tmp_path / "site.mat")
    np.testing.assert_array_equal(variables["gain_db"][:, :, 1], gains - 1)
    assert variables["pilots"].tolist() == [[1, 1], [1, 2], [3, 3]]


def test_what_cannot_be_stacked_is_refused(tmp_path, gains):
    for other, name, message in (
        (Network(gains), "site.csv", "one network"),
        (Network(gains[:2]), "site.npz", "same numbers"),
        (Network(gains, pilots=[0, 1, 2]), "site.npz", "only some"),
    ):
        with pytest.raises(InputError, match=message):
            save_network([Network(gains), other], tmp_path / name)
    assert not list(tmp_path.iterdir())
