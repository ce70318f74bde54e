"""What a file's numbers mean: which variable, which axis is which, and in what unit. Doubt is an error."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from dmimo.errors import InputError, InputWarning, unknown_name
from dmimo.files.inputs import check_size
from dmimo.model.arrays import Floats
from dmimo.parameters import MAX_APS, MAX_USERS

AXES = ("ap", "user", "drop")
UNITS = ("db", "linear", "loss-db")
EXTRAS = ("pilots", "strong", "ap_xy", "user_xy", "ap_names", "user_names", "wrap_m")

# Names from public code, and the options that usually fit them. They are offered, never applied.
USUAL_OPTIONS = {
    "gainOverNoisedB": "--unit db --over-noise-dbm -94",
    "gainOverNoise": "--unit linear --over-noise-dbm -94",
    "BETAA": "--unit linear",
    "dataset_betas": "--axes user,ap,drop --unit linear --over-noise-dbm DBM",
    "pathlossdB": "--unit loss-db",
    "path_gain": "--unit linear, and --axes user,ap if the users transmit",
}
_SYNONYMS = {"ue": "user", "setup": "drop"}

Locate = Callable[[tuple[int, ...]], str]  # puts an index into words


@dataclass(frozen=True)
class Layout:
    """What the user said of a file; ``None`` where they said nothing."""

    axes: tuple[str, ...] | None
    unit: str | None
    over_noise_dbm: float | None


def make_layout(axes: str | None, unit: str | None, over_noise_dbm: float | None) -> Layout:
    """The options, checked before the file is opened."""
    order = None
    if axes is not None:
        words = [word.removesuffix("s") for word in axes.lower().replace(",", " ").split()]
        order = tuple(_SYNONYMS.get(word, word) for word in words)
        if strange := [word for word in order if word not in AXES]:
            raise unknown_name("axis in --axes:", strange[0], AXES)
        if sorted(order) not in (["ap", "user"], sorted(AXES)):
            raise InputError(f"--axes must name ap and user once each, and drop for a stack, but is {axes!r}.")
    if unit is not None and unit.lower() not in UNITS:
        raise unknown_name("--unit", unit, UNITS)
    if over_noise_dbm is not None and not -200 <= over_noise_dbm <= 30:
        raise InputError(f"--over-noise-dbm cannot be {over_noise_dbm:g}: it should lie between -200 and 30.")
    return Layout(order, unit and unit.lower(), over_noise_dbm)


def choose_variable(shapes: Mapping[str, tuple[int, ...]], variable: str | None) -> str:
    """The variable that holds the gains: the one named, else ``gain_db``, else the only matrix."""
    if variable is not None and variable not in shapes:
        raise unknown_name("variable", variable, shapes)
    if variable is not None or "gain_db" in shapes:
        return variable or "gain_db"
    others = [name for name in shapes if name not in EXTRAS]
    matrices = [name for name in others if len(shapes[name]) in (2, 3) and sorted(shapes[name])[-2] > 1] or others
    if len(matrices) == 1:
        return matrices[0]
    matrices.sort(key=lambda name: name not in USUAL_OPTIONS)
    seen = ", ".join(f"{name} ({_size(shapes[name])})" for name in (matrices or list(shapes))[:12]) or "nothing"
    advice = _usual(matrices[0]) if matrices else ""
    raise InputError(f"there is no gain_db; the file holds {seen}. Name the gains with --variable.{advice}")


def choose_axes(name: str, shape: tuple[int, ...], layout: Layout) -> tuple[str, ...]:
    """What each axis of the gains counts, if the network is within the limits."""
    if len(shape) not in (2, 3) or 0 in shape:
        raise InputError(f"{name} is {_size(shape)}, but gains are a matrix, AP by user, or a stack of matrices.")
    if layout.axes is None and name == "dataset_betas":
        raise InputError(f"{name} is {_size(shape)}. Say which axis is which with --axes.{_usual(name)}")
    axes = tuple(axis for axis in layout.axes or AXES if axis != "drop" or len(shape) == 3)
    if len(axes) != len(shape):
        raise InputError(f"{name} is {_size(shape)}, a stack, so --axes needs three names, such as ap,user,drop.")
    aps, users = shape[axes.index("ap")], shape[axes.index("user")]
    check_size(f"read with --axes {','.join(axes)}, {name}", aps, MAX_APS, "APs")
    check_size(f"read with --axes {','.join(axes)}, {name}", users, MAX_USERS, "users")
    is_convention = name == "gain_db" or name.startswith("gainOverNoise")
    if layout.axes is None and not is_convention and (users > aps or len(shape) == 3):
        warnings.warn(
            f"{name} is {_size(shape)}, which was read as {aps} APs and {users} users (--axes {','.join(axes)}). "
            "Give --axes to confirm or change that.",
            InputWarning,
            stacklevel=2,
        )
    return axes


def to_gain_db(name: str, values: Floats, layout: Layout, locate: Locate) -> Floats:
    """Path gains in dB. Gains over noise follow the field's habit of powers in mW, so the noise in dBm is added."""

    def refuse(is_wrong: np.ndarray, why: str) -> None:
        if is_wrong.any():
            index = tuple(int(i) for i in np.unravel_index(is_wrong.argmax(), is_wrong.shape))
            raise InputError(f"{locate(index)}: found {values[index]:g}, {why}")

    refuse(np.isnan(values), "where a gain is needed. For no path, write -inf or -300 in dB, or 0 if linear.")
    span = f"{name} runs from {values.min():.4g} to {values.max():.4g}"
    is_over_noise = "overnoise" in name.lower().replace("_", "") or name == "dataset_betas"
    if layout.unit is None and values.min() >= 0:
        raise InputError(
            f"{span}, but path gains in dB are negative. Give --unit linear for power ratios or --unit loss-db for "
            f"losses, and --over-noise-dbm if they were divided by the noise.{_usual(name)}"
        )
    if layout.over_noise_dbm is None and is_over_noise:
        raise InputError(f"{span}, and by its name is over the noise. Give that with --over-noise-dbm.{_usual(name)}")
    if layout.unit == "linear":
        refuse(values < 0, "but a linear gain cannot be negative. If these are dB, give --unit db.")
        with np.errstate(divide="ignore"):
            gain_db = 10 * np.log10(values)
    else:
        gain_db = -values if layout.unit == "loss-db" else values
    gain_db = gain_db + (layout.over_noise_dbm or 0)
    refuse(
        gain_db > 0,
        f"which makes a path gain above 0 dB ({span}). Check --unit (now {layout.unit or 'db'}), "
        "and give --over-noise-dbm if the gains were divided by the noise.",
    )
    if zeros := np.count_nonzero(gain_db == 0):
        doubt = f"{name} has a gain of 0 dB, which is no loss at all, in {zeros} places. For no path, write -inf."
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return gain_db


def _size(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape)) or "not an array"


def _usual(name: str) -> str:
    return f" Usual for this name: --variable {name} {USUAL_OPTIONS[name]}." if name in USUAL_OPTIONS else ""
