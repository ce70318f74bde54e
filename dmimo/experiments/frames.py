"""Convert rows to the table that a user or a chapter sees."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dmimo.experiments.rows import DETAILS, EFFORT, OUTCOME, PER_USER, STAGES, VERDICT, Row

if TYPE_CHECKING:
    from pandas import DataFrame

WATTS = ("fixed_w", "aps_w", "links_w", "transmit_w", "decoding_w")
_TEXTS = ("scheme", "solver", "status", "stop_reason", "violations", "error")


def as_shown(row: Row, rounding: str) -> Row:
    """Return a stored row as tables show it.

    The columns without a prefix hold the stage that ``rounding`` names. The repaired values are copied to columns with
    the prefix ``repair_``.
    """
    if row.get("threshold_status") is None:
        return row
    shown = row | {f"repair_{name}": row.get(name) for name in OUTCOME}
    if rounding != "repair":
        shown |= {name: row.get(f"{rounding}_{name}") for name in (*OUTCOME, *VERDICT)}
        shown["seconds"] = None  # they include our search
    return shown


def as_table(rows: Sequence[Row], axes: Sequence[str], *, details: bool) -> "DataFrame":
    """Return the rows as a table whose columns and types never depend on the values. ``feasible`` is 1, 0 or empty."""
    import pandas as pd

    stages = [prefix + name for prefix in STAGES for name in OUTCOME]
    columns = [*axes, "scheme", "solver", "drop", "status", *OUTCOME, *EFFORT, "violations", "error", *stages]
    numbers = {*OUTCOME, "seconds", "iterations", "ee_upper_bound", *stages}

    def column(name: str) -> Any:
        values = [row.get(name, math.nan) for row in rows]
        if name in numbers or name == "drop":
            return np.array(values, int if name == "drop" else float)
        if name in ("violations", "error"):
            values = [text if isinstance(text, str) else "" for text in values]
        return pd.Series(values, dtype=object).astype(str) if name in _TEXTS else pd.Series(values)

    table = pd.DataFrame({name: column(name) for name in [*columns, *(DETAILS if details else ())]})
    table["ee_upper_bound"] = table["ee_upper_bound"].replace([math.inf, -math.inf], math.nan)
    table["total_w"] = table[list(WATTS)].sum(axis=1, min_count=len(WATTS))
    table["ee_feasible"] = table["ee_scored"].where(table["status"] == "feasible", 0.0)
    return table


def split_users(table: "DataFrame") -> tuple["DataFrame", "DataFrame"]:
    """Return a row for each solve, and a row for each of its users. A failed solve keeps one row, with no user."""
    names = {name: name.removeprefix("user_") for name in PER_USER}
    users = table.loc[:, :"status"].assign(
        violations=table["violations"], user=[list(range(len(se))) for se in table["user_se"]]
    )
    users = users.join(table[list(names)].rename(columns=names)).explode(["user", *names.values()], ignore_index=True)
    types = dict.fromkeys(names.values(), "float64") | {"user": "Int64", "links": "Int64"}
    return table.drop(columns=list(names)), users.astype(types)[[*users.drop(columns="violations"), "violations"]]
