"""The results that ship with the package, as Parquet files. They are a cache, never a source."""

import json
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dmimo.errors import InputWarning
from dmimo.experiments.keys import respelt
from dmimo.experiments.rows import DETAILS, OUTCOME, Row, model_fingerprint, outcome
from dmimo.files.layouts import DECISIONS
from dmimo.files.output import replacing
from dmimo.model.evaluation import evaluate
from dmimo.model.propagation import draw_network
from dmimo.model.solution import Status
from dmimo.optimize.schemes import get_scheme
from dmimo.parameters import Parameters

if TYPE_CHECKING:
    import pyarrow as pa

SCHEMA = 1
MATCH = 1e-6  # how closely stored decisions must score as they did

# These columns are stored as a multiple of another. The multiple barely varies, so it compresses to nothing.
_MULTIPLES = {
    f"{stage}{name}": f"{stage}{base}"
    for stage in ("", "relaxed_", "threshold_", "finish_")
    for name, base in (
        ("ee_scored", "ee_mbit_per_joule"),
        ("decoding_w", "sum_se"),
        ("links_w", "links"),
        ("aps_w", "active_aps"),
    )
}
_VARYING = ("ee_mbit_per_joule", "_se", "transmit_w", "seconds", "relaxed_links", "relaxed_active_aps")


def stored_folder() -> Path:
    """Return the folder of the package's own results, unless ``$DMIMO_STORED`` names others."""
    return Path(os.environ.get("DMIMO_STORED") or Path(__file__).parents[1] / "stored").expanduser()


class Store:
    """The rows in one folder, by :func:`~dmimo.experiments.keys.setting`."""

    def __init__(self, folder: Path | None = None) -> None:
        self.files: dict[Path, dict[str, pa.Table]] = {}
        for path in sorted((folder or stored_folder()).glob("[!.]*.parquet")):  # a hidden one is being written
            self.files[path] = _read_settings(path, path.stat().st_mtime_ns, path.stat().st_size)
        self._tables = {key: table for tables in self.files.values() for key, table in tables.items()}

    def drops(self, key: str, *, details: bool = False) -> int:
        """Return how many drops of a setting are stored, from drop 0 on."""
        table = self._tables.get(key)
        if table is None or (details and not _has_details(table)):
            return 0
        return table.num_rows

    def has_failure(self, key: str) -> bool:
        """Whether the solver broke on any stored drop of a setting."""
        return Status.SOLVER_FAILED in self._tables[key]["status"].to_pylist()

    def rows(self, key: str, drops: int | None = None) -> list[Row]:
        """Return the first rows of a setting."""
        if key not in self._tables:
            return []
        rows = self._tables[key].slice(0, drops).to_pylist()
        for row in rows:
            del row["setting"], row["drop"]
            row |= {name: row[name] * row[base] for name, base in _MULTIPLES.items() if row.get(name) is not None}
        return rows

    def mismatch(self, key: str, parameters: Parameters, scheme: str) -> str | None:
        """Say which figure of a setting's stored drop 0 is no longer what it was, if any. Each is scored once."""
        rows = self.rows(key, 1)
        return _mismatch(json.dumps(rows[0]), parameters, scheme, self._model) if rows else None

    @cached_property
    def _model(self) -> tuple[float, ...]:
        return tuple(model_fingerprint())


def _has_details(table: "pa.Table") -> bool:
    return "link_histogram" in table.column_names and table["link_histogram"].null_count < table.num_rows


@lru_cache(maxsize=256)
def _read_settings(path: Path, *version: int) -> dict[str, "pa.Table"]:
    """Return a file's rows by setting, with each setting brought up to date."""
    import pyarrow.compute as pc

    table, notes = read_file(path)
    if table is None or notes.get("kind") != "rows":
        return {}
    tables, start = {}, 0
    for counted in pc.value_counts(table["setting"]).to_pylist():  # in the order of the file
        tables[respelt(json.loads(counted["values"]))] = table.slice(start, counted["counts"])
        start += counted["counts"]
    return tables


def read_file(path: Path) -> tuple["pa.Table | None", dict[str, Any]]:
    """Return a stored file and its notes. If it cannot be used, warn and return ``None``."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as stream:
            table = pq.ParquetFile(stream, page_checksum_verification=True).read(use_threads=False)
        notes = json.loads((table.schema.metadata or {}).get(b"dmimo", "{}"))
    except (OSError, ValueError, pa.ArrowException):
        warnings.warn(f"the stored file {path} is damaged, and is left aside.", InputWarning, stacklevel=2)
        return None, {}
    if notes.get("schema", SCHEMA) > SCHEMA:
        warnings.warn(f"{path} was written by a later dmimo, and is left aside.", InputWarning, stacklevel=2)
        return None, notes
    return table, notes


def write_file(path: Path, table: "pa.Table", notes: Mapping[str, Any], **options: Any) -> None:
    """Replace a stored file in one step."""
    import pyarrow.parquet as pq

    metadata = {**(table.schema.metadata or {}), b"dmimo": json.dumps({"schema": SCHEMA, **notes}, default=str)}
    settings = {"compression": "zstd", "compression_level": 19, "write_statistics": False, **options}
    with replacing(path) as draft, draft.open("wb") as stream:
        pq.write_table(table.replace_schema_metadata(metadata), stream, write_page_checksum=True, **settings)


def write_rows(path: Path, settings: Mapping[str, Sequence[Row]]) -> None:
    """Write each setting's rows, which are in the order of their drops. Figures are kept in single precision."""
    import pyarrow as pa

    rows = [
        {"setting": key, "drop": drop, **row, **_as_multiples(row)}
        for key in sorted(settings)
        for drop, row in enumerate(settings[key])
    ]
    names = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
    table = pa.table({name: [row.get(name) for row in rows] for name in names})
    single = {pa.float64(): pa.float32(), pa.list_(pa.float64()): pa.list_(pa.float32())}
    types = [(f.name, f.type if f.name in DECISIONS else single.get(f.type, f.type)) for f in table.schema]
    varying = [name for name in names if name.endswith(_VARYING) and name not in DETAILS]
    write_file(
        path,
        table.cast(pa.schema(types)),
        {"kind": "rows"},
        use_byte_stream_split=varying,
        use_dictionary=[name for name in names if name not in varying],
    )


def _as_multiples(row: Row) -> Row:
    present = {name: base for name, base in _MULTIPLES.items() if row.get(name) is not None}
    return {name: row[name] / row[base] if row[base] else 0.0 for name, base in present.items()}


@lru_cache(maxsize=4096)
def _mismatch(stored: str, parameters: Parameters, scheme: str, *model: object) -> str | None:
    """Score a row's decisions again. The ``model`` is in the cache's key, since a notebook may change it."""
    row = json.loads(stored)
    if row.get("eta") is None:
        return "the solver failed on drop 0, so there are no decisions to check"
    parameters = parameters.replace(drop=0)
    network = draw_network(parameters)
    shape = network.gain_db.shape
    arrays = {"association": np.zeros(shape), "strong": np.zeros(shape), "active": np.zeros(network.aps)}
    for name, array in arrays.items():
        array.flat[row[name]] = 1
    # Pilots and groups that came from a rule are derived again, so that a change of the rule is caught too.
    chosen = {"pilots": row["pilots"], "strong": arrays["strong"]} if get_scheme(scheme).chooses_pilots else {}
    scored = evaluate(
        network, parameters, eta=row["eta"], association=arrays["association"], active=arrays["active"], **chosen
    )
    now = outcome(scored)
    for name in OUTCOME:
        if row.get(name) is not None and not math.isclose(now[name], row[name], rel_tol=MATCH, abs_tol=1e-12):
            return f"{name} was {row[name]:.7g} and is now {now[name]:.7g}"
    return None
