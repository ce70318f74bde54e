"""Write networks for MATLAB, NumPy or a spreadsheet, in the forms that ``load_networks`` reads back."""

import csv
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from dmimo.errors import InputError
from dmimo.files.cells import as_cell
from dmimo.files.inputs import MAX_NUMBERS, FilePath, check_size
from dmimo.files.output import check_output, replacing, write_csv_text
from dmimo.model.network import Network

STACK_ENDINGS = (".mat", ".npz", ".json", ".npy")
SAVE_ENDINGS = (*STACK_ENDINGS, ".csv", ".xlsx")
MAX_JSON_NUMBERS = 8 * 10**6  # more would pass the limit on text files


def save_network(network: Network | Iterable[Network], path: FilePath) -> None:
    """Write one network, or several of one size as a stack whose last axis is the setup.

    ``.mat``, ``.npz`` and ``.json`` keep everything, and ``.mat`` counts pilots from 1.
    ``.csv`` and ``.xlsx`` keep one network's gains and names, and ``.npy`` keeps gains alone.
    """
    networks = [network] if isinstance(network, Network) else list(network)
    if not networks:
        raise InputError("there is no network to save.")
    file = check_stack(path, networks[0].aps, networks[0].users, len(networks))
    ending = file.suffix.lower()
    if ending == ".csv":
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [as_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in _rows(networks[0])
        )
        write_csv_text(text.getvalue(), file)
        return
    writer = {".mat": _write_mat, ".npz": _write_npz, ".json": _write_json, ".npy": _write_npy, ".xlsx": _write_xlsx}
    with replacing(file) as draft:
        writer[ending](networks, draft)


def check_stack(path: FilePath, aps: int, users: int, setups: int) -> Path:
    """``path``, if a stack of this size can be written there and read back."""
    file = check_output(path, SAVE_ENDINGS)
    if setups > 1 and file.suffix.lower() not in STACK_ENDINGS:
        raise InputError(f"{file} can hold one network, not {setups}. A stack needs {', '.join(STACK_ENDINGS)}.")
    limit = MAX_JSON_NUMBERS if file.suffix.lower() in (".json", ".xlsx") else MAX_NUMBERS
    check_size(f"with these sizes, {file}", aps * users * setups, limit, "gains")
    return file


def _variables(networks: list[Network]) -> dict[str, Any]:
    first = networks[0]
    if any(other.gain_db.shape != first.gain_db.shape for other in networks):
        raise InputError("the networks of a stack must all have the same numbers of APs and users.")
    variables: dict[str, Any] = {}
    for name in ("gain_db", "ap_xy", "user_xy", "pilots", "strong"):
        arrays = [getattr(network, name) for network in networks if getattr(network, name) is not None]
        if len(arrays) == len(networks):
            variables[name] = np.stack(arrays, axis=-1) if len(arrays) > 1 else arrays[0]
        elif arrays:
            raise InputError(f"only some networks of the stack have {name}. Give it to all or to none.")
    unnamed = Network(first.gain_db)
    for name in ("ap_names", "user_names", "wrap_m"):
        if any(getattr(other, name) != getattr(first, name) for other in networks):
            raise InputError(f"the networks of a stack must all have the same {name}.")
        if getattr(first, name) != getattr(unnamed, name):
            variables[name] = np.array(getattr(first, name))
    return variables


def _write_mat(networks: list[Network], path: Path) -> None:
    from scipy.io import savemat

    variables = _variables(networks)
    if "pilots" in variables:
        variables["pilots"] = variables["pilots"] + 1.0
    for name in variables.keys() & {"ap_names", "user_names"}:
        variables[name] = variables[name].astype(object)  # a cell array
    savemat(path, variables, oned_as="column")


def _write_npz(networks: list[Network], path: Path) -> None:
    np.savez(path, **_variables(networks))


def _write_npy(networks: list[Network], path: Path) -> None:
    np.save(path, _variables(networks)["gain_db"])


def _write_json(networks: list[Network], path: Path) -> None:
    lines = [f'  "{name}": {json.dumps(values.tolist())}' for name, values in _variables(networks).items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _rows(network: Network) -> list[list[Any]]:
    named = zip(network.ap_names, network.gain_db.tolist(), strict=True)
    return [["ap", *network.user_names], *([name, *gains] for name, gains in named)]


def _write_xlsx(networks: list[Network], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook = Workbook()
    sheet = workbook.active
    sheet.title = "gain_db"
    for row, values in enumerate(_rows(networks[0]), start=1):
        for column, value in enumerate(values, start=1):
            if isinstance(value, str):
                cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
                cell.data_type, cell.quotePrefix = "s", True  # never a formula, even after an edit
            else:
                sheet.cell(row, column, value)
    workbook.save(path)
