"""A user's network, or stack of networks, from any file that the manual lists."""

import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from dmimo.errors import InputError, InputWarning
from dmimo.files.cells import TABLE_ENDINGS, read_table
from dmimo.files.gain_tables import read_numbers, split_names
from dmimo.files.inputs import FilePath, check_input, naming
from dmimo.files.layouts import AXES, EXTRAS, Layout, choose_axes, choose_variable, make_layout, to_gain_db
from dmimo.files.variables import ARRAY_ENDINGS, Variables
from dmimo.model.arrays import Floats
from dmimo.model.network import NO_PATH_DB, Network
from dmimo.parameters import MAX_APS, Parameters

NETWORK_ENDINGS = (*TABLE_ENDINGS, *ARRAY_ENDINGS, ".npy")
LIKELY_SNR_DB = (-20, 80)  # a median best SNR outside this range suggests a wrong unit


def load_network(
    path: FilePath,
    parameters: Parameters | None = None,
    *,
    variable: str | None = None,
    axes: str | None = None,
    unit: str | None = None,
    over_noise_dbm: float | None = None,
) -> Network:
    """Read a network, and report its size and median best SNR on standard error.

    Args:
        path: delimited text, ``.xlsx``, ``.json``, ``.npy``, ``.npz`` or ``.mat``.
        parameters: they give the SNR, and ``drop`` picks one setup of a stack.
        variable: the variable, key or sheet that holds the gains, if it is not ``gain_db`` and there are several.
        axes: their order in the file; by default ``"ap,user,drop"``.
        unit: ``"db"`` (the default for negative numbers), ``"linear"`` or ``"loss-db"``.
        over_noise_dbm: the noise power by which the gains were divided. It does not set ``noise_dbm``.
    """
    networks = load_networks(path, parameters, variable=variable, axes=axes, unit=unit, over_noise_dbm=over_noise_dbm)
    return pick_setup(networks, parameters.drop if parameters else 0)


def load_networks(
    path: FilePath,
    parameters: Parameters | None = None,
    *,
    variable: str | None = None,
    axes: str | None = None,
    unit: str | None = None,
    over_noise_dbm: float | None = None,
) -> Sequence[Network]:
    """Read every setup in a file. The arguments are those of :func:`load_network`."""
    layout = make_layout(axes, unit, over_noise_dbm)
    file = check_input(path, NETWORK_ENDINGS)
    with naming(file):
        stack = (_from_table if file.suffix.lower() in TABLE_ENDINGS else _from_arrays)(file, variable, layout)
    stack[0]  # a wrong shape shows in every setup, so refuse it now
    _report(stack, parameters or Parameters(), over_noise_dbm)
    return stack


def pick_setup(networks: Sequence[Network], drop: int) -> Network:
    """Setup ``drop`` of a stack. A lone network serves for every drop."""
    if 1 < len(networks) <= drop:
        raise InputError(f"drop is {drop}, but the file's {len(networks)} setups run from 0 to {len(networks) - 1}.")
    return networks[drop if len(networks) > 1 else 0]


def warn_unused(file: Path, names: Iterable[str], known: Sequence[str]) -> None:
    """Name a file's keys that were passed over, since one may be misspelt."""
    if unused := sorted(names, key=lambda name: "pilot" not in name.lower()):
        listed = ", ".join(unused[:8]) + (f" and {len(unused) - 8} more" if len(unused) > 8 else "")
        _warn(f"{file.name}: ignored {listed}. The names that are read: {', '.join(known)}.")


@dataclass(frozen=True, eq=False)
class _Stack(Sequence[Network]):
    """Setups that become networks when asked for, since a training set holds very many. The setup axis is first."""

    file: Path
    gain_db: Floats = field(repr=False)
    shared: dict[str, Any] = field(repr=False)
    per_setup: dict[str, Any] = field(repr=False)

    def __len__(self) -> int:
        return len(self.gain_db)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[setup] for setup in range(len(self))[index]]
        own = {name: values[index] for name, values in self.per_setup.items()}
        with naming(self.file):
            return Network(self.gain_db[index], **self.shared, **own)


def _from_table(file: Path, sheet: str | None, layout: Layout) -> _Stack:
    table = split_names(read_table(file, sheet=sheet, max_rows=MAX_APS + 100))
    if layout.axes is None and table.row_names and table.column_names:
        rows, columns = (f"{table.corner} {table.row_names[0]}", table.column_names[0])
        if re.match(r" ?(user|ue)s?(?![a-z])", rows, re.I) and not re.match(r"user|ue", columns, re.I):
            raise InputError(f"the rows look like users ({rows.strip()}). Say --axes user,ap if so, else ap,user.")
        layout = replace(layout, axes=AXES) if table.corner.lower() == "ap" else layout
    name = file.stem if file.stem.startswith(("gainOverNoise", "dataset_betas")) else "the table"
    axes = choose_axes(name, (len(table.body.rows), len(table.body.rows[0])), layout)
    gain_db = to_gain_db(name, read_numbers(table.body), layout, lambda index: table.body.where(*index))
    names = {
        f"{axis}_names": [text or f"{'AP' if axis == 'ap' else axis} {index}" for index, text in enumerate(given)]
        for axis, given in zip(axes, (table.row_names, table.column_names), strict=True)
        if given
    }
    return _Stack(file, _arranged(gain_db, axes), names, {})


def _from_arrays(file: Path, variable: str | None, layout: Layout) -> _Stack:
    variables = Variables(file)
    name = choose_variable(variables.shapes, variable)
    axes = choose_axes(name, variables.shapes[name], layout)
    values = _real_array(name, variables.load(name))
    first = int(file.suffix.lower() == ".mat")
    gain_db = to_gain_db(name, values, layout, lambda index: _entry(name, index, first))
    stack = _Stack(file, _arranged(gain_db, axes), {}, {})
    for extra in EXTRAS:
        if extra in variables.shapes:
            _add_extra(stack, variables, extra, axes)
    warn_unused(file, [key for key in variables.shapes if key not in (name, *EXTRAS)], ("gain_db", *EXTRAS))
    return stack


def _entry(name: str, index: tuple[int, ...], first: int) -> str:
    """An entry of an array, as its own language writes it."""
    listed = ", ".join(str(position + first) for position in index)
    return f"{name}({listed})" if first else f"{name}[{listed}]"


def _real_array(name: str, values: Any) -> Floats:
    if isinstance(values, list):
        for row, cells in enumerate(values):
            if isinstance(cells, list) and isinstance(values[0], list) and len(cells) != len(values[0]):
                raise InputError(f"{name}[{row}] has {len(cells)} entries, but {name}[0] has {len(values[0])}.")
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers ({str(error)[:80]}).") from None
    raise InputError(f"{name} holds complex numbers. Large-scale gains are powers: save the mean of abs(h)^2.")


def _arranged(values: Floats, axes: tuple[str, ...]) -> Floats:
    """(setups, M, T) from an array with the given axes."""
    if len(axes) == 2:
        values, axes = values[None], ("drop", *axes)
    return values.transpose([axes.index(axis) for axis in ("drop", "ap", "user")])


def _add_extra(stack: _Stack, variables: Variables, name: str, axes: tuple[str, ...]) -> None:
    """Each extra is either the same in all setups, or has a setup axis: first if the gains have it first, else last."""
    if name.endswith("_names"):
        stack.shared[name] = variables.names(name)
        return
    values = variables.load(name)
    if name.endswith("_xy") and isinstance(values, np.ndarray) and values.dtype.kind == "c":  # MATLAB's x + iy
        values = np.stack([values.real, values.imag], axis=-1 if axes[0] == "drop" or values.ndim < 2 else 1)
        values = values[..., 0] if values.shape[2:] == (1,) else values
    values = _real_array(name, values)
    if name == "wrap_m":
        stack.shared[name] = values.squeeze()  # MATLAB has no plain numbers, only 1 x 1 matrices
        return
    plane = tuple(axis for axis in axes if axis != "drop")
    is_shared = values.size == stack.gain_db.shape[2] if name == "pilots" else values.ndim < 3
    if is_shared or values.ndim == 0:
        stack.shared[name] = values.T if name == "strong" and plane[0] == "user" else values
        return
    values = _arranged(values, axes) if name == "strong" and values.ndim == len(axes) else _setups_first(values, axes)
    if len(values) != len(stack):
        raise InputError(
            f"{name} has shape {variables.shapes[name]}, which does not fit gains of {stack.gain_db.shape[1]} APs, "
            f"{stack.gain_db.shape[2]} users and {len(stack)} setup(s)."
        )
    stack.per_setup[name] = values


def _setups_first(values: Floats, axes: tuple[str, ...]) -> Floats:
    return values if axes[0] == "drop" else np.moveaxis(values, -1, 0)


def _report(stack: _Stack, parameters: Parameters, over_noise_dbm: float | None) -> None:
    setups, aps, users = stack.gain_db.shape
    noise_dbm = 10 * np.log10(parameters.noise_w) + 30
    best_db = np.maximum(stack.gain_db.max(axis=1), NO_PATH_DB)
    snr_db = np.median(best_db) + 10 * np.log10(parameters.max_power_w / parameters.noise_w)
    count = f"{setups} setups of " if setups > 1 else ""
    print(f"{stack.file.name}: {count}{aps} APs, {users} users, median best SNR {snr_db:.1f} dB", file=sys.stderr)
    if not LIKELY_SNR_DB[0] <= snr_db <= LIKELY_SNR_DB[1]:
        _warn(f"a median best SNR of {snr_db:.0f} dB is unusual. Check --unit and --over-noise-dbm.")
    if over_noise_dbm is not None and abs(over_noise_dbm - noise_dbm) > 0.05:
        _warn(
            f"the gains were divided by a noise of {over_noise_dbm:g} dBm, but noise_dbm is {noise_dbm:.2f}. "
            f"To keep the file's SNRs, add --set noise_dbm={over_noise_dbm:g}."
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)
