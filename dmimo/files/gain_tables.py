"""A matrix of gains from a table of cells, with or without a header row and a first column of names."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dmimo.errors import InputError
from dmimo.files.cells import Table, as_number, as_text
from dmimo.model.arrays import Floats

_CORNER = re.compile(r"(aps?|access.?points?|users?|ues?|tx|rx)?[ _-]?(name|id|index|no\.?)?|#", re.IGNORECASE)
_LINK_COLUMNS = ({"ap", "user"}, {"ap", "ue"}, {"tx", "rx"})
_NO_VALUE = re.compile(r"|-+|n/?a|null|none|#.*[!?]|#n/a", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand |sub)?total|sum|mean|average|median", re.IGNORECASE)


class GainTable(NamedTuple):
    """The names around a table, and the ``body`` of gains within them."""

    row_names: list[str] | None
    column_names: list[str] | None
    corner: str
    body: Table


def split_names(table: Table) -> GainTable:
    """Tell the names from the gains."""
    rows = table.rows
    if len(rows) > 1 and _lacks_corner(rows):
        rows = [["", *rows[0][:-1]], *rows[1:]]
    if len(rows[0]) > 2 and {cell.lower().removesuffix("_id") for cell in rows[0][:2]} in _LINK_COLUMNS:
        raise InputError(
            "this lists one link on each row. Pivot it to one row for each AP and one column for each user."
        )
    has_header, has_names = _find_labels(rows)
    top, left = int(has_header), int(has_names)
    body = replace(
        table,
        rows=[row[left:] for row in rows[top:]],
        row_numbers=table.row_numbers[top:],
        column_numbers=table.column_numbers[left:],
    )
    if not body.rows or not body.rows[0]:
        raise InputError("found names but no gains. Expected one row for each AP and one column for each user.")
    row_names = [as_text(row[0]) for row in rows[top:]] if has_names else None
    column_names = [as_text(cell) for cell in rows[0][left:]] if has_header else None
    for names in (row_names, column_names):
        if names and len(names) > 1 and _SUMMARY.fullmatch(names[-1]):
            raise InputError(
                f"{names[-1]!r} looks like a summary of the table, not an AP or a user. Delete or rename it."
            )
    return GainTable(row_names, column_names, rows[0][0] if top and left else "", body)


def _lacks_corner(rows: list[list[str]]) -> bool:
    """Whether the header begins at the first user, one cell too far left, as R writes it and spaces leave it."""
    *names, last = rows[0]
    is_shifted = not last and all(names) and not _CORNER.fullmatch(rows[0][0]) and all(row[-1] for row in rows[1:])
    return is_shifted and _are_words(names) and _are_words([row[0] for row in rows[1:]])


def _find_labels(rows: list[list[str]]) -> tuple[bool, bool]:
    """Whether the first row, and whether the first column, holds names. Whole numbers may be names too."""
    corner, across, down = rows[0][0], rows[0][1:], [row[0] for row in rows[1:]]
    if across and down and _CORNER.fullmatch(corner) and all(map(_is_label, across + down)):
        return True, True
    inside = [as_number(cell) for row in rows[1:20] for cell in row[1:20]]
    are_gains_negative = bool(inside) and all(number is None or number < 0 for number in inside)

    def are_names(cells: list[str]) -> bool:
        if not cells or not all(cell.isascii() and cell.isdigit() for cell in cells):
            return _are_words(cells)
        counts = [[str(start + step) for step in range(len(cells))] for start in (0, 1)]
        return len(cells) > 1 and (cells in counts or (are_gains_negative and len(set(cells)) == len(cells)))

    if as_number(corner) is not None:
        has_header = bool(down) and are_names([corner, *across])
        return has_header, not has_header and bool(across) and are_names([corner, *down])
    has_header, has_names = are_names(across), are_names(down)
    return has_header or (not across and _are_words([corner])), has_names or (not down and _are_words([corner]))


def _is_label(cell: str) -> bool:
    return cell.isdigit() or as_number(cell) is None


def _are_words(cells: Sequence[str]) -> bool:
    """Whether these are names. Where one is a gain, the others are mistyped gains."""
    filled = [cell for cell in cells if not _NO_VALUE.fullmatch(cell)]
    return any(_gain(cell) is None for cell in filled) and all(cell.isdigit() or _gain(cell) is None for cell in filled)


def _gain(cell: str) -> float | None:
    number = as_number(cell)
    return as_number(cell.lstrip("'").removesuffix("dB").strip()) if number is None else number


def read_numbers(body: Table) -> Floats:
    """Every cell as a number. One that is not is an error that gives its row and column."""
    values = np.empty((len(body.rows), len(body.rows[0])))
    for row, cells in enumerate(body.rows):
        numbers = [_gain(cell) for cell in cells]
        if None in numbers:
            column = numbers.index(None)
            seen = repr(cells[column][:40]) if cells[column] else "an empty cell"
            raise InputError(
                f"{body.where(row, column)}: expected a gain, but found {seen}. "
                "Every AP needs a number for every user; for no path, write -inf (0 if linear)."
            )
        values[row] = numbers
    return values
