"""Stored results that are not solver rows, such as timings. Each is kept with a fingerprint of the model."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dmimo.experiments.keys import setting
from dmimo.experiments.rows import OUTCOME, outcome
from dmimo.experiments.store import MATCH, read_file, stored_folder, write_file
from dmimo.experiments.study import Table
from dmimo.model.evaluation import evaluate
from dmimo.model.propagation import draw_network
from dmimo.optimize.association import share_rule
from dmimo.parameters import Parameters

if TYPE_CHECKING:
    from pandas import DataFrame


def stored_table(table: Table) -> "DataFrame | None":
    """The shipped table, or ``None`` if there is none or the model has changed since it was computed."""
    path = stored_folder() / table.file
    stored, notes = read_file(path) if path.is_file() else (None, {})
    if stored is None or notes.get("kind") != "table":
        return None
    old, (now, score) = notes["setting"], _fingerprint()
    if setting(old["parameters"], old["scheme"], old["solver"], old["version"]) != now:
        return None
    if not np.allclose(notes["score"], score, rtol=MATCH, atol=0):
        return None
    frame = stored.to_pandas()
    frame.attrs = notes["attrs"]
    return frame


def write_table(path: Path, frame: "DataFrame") -> None:
    """Store a table with its ``attrs``."""
    import pyarrow as pa

    key, score = _fingerprint()
    notes = {"kind": "table", "setting": json.loads(key), "score": score, "attrs": frame.attrs}
    write_file(path, pa.Table.from_pandas(frame), notes)


def _fingerprint() -> tuple[str, list[float]]:
    """The default parameters, and how the model scores one fixed decision under them."""
    parameters = Parameters()
    network = draw_network(parameters)
    links = share_rule(network.gain, parameters.serving_share, parameters.max_users_per_ap)
    score = outcome(
        evaluate(network, parameters, eta=np.linspace(0.2, 1, network.users), association=links), parameters
    )
    return setting(parameters.model_dump(), "joint", "algorithm1"), [float(score[name]) for name in OUTCOME]
