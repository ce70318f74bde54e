"""Table II of the paper and every choice that the paper leaves open, as one frozen, validated object."""

import math
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dmimo.errors import InputError, spelt, unknown_name

MAX_APS = 5_000
MAX_USERS = 2_000
MAX_DROPS = 100_000
BOLTZMANN_J_PER_K = 1.380649e-23

TABLE_II = "Table II"
SECTION_II = "Section II"
SECTION_IV = "Section IV"
SECTION_V = "Section V"
NGO = "Ngo et al. 2017"
ASSUMED = "our assumption"
RUN = "run setting"

# These shape random gains, and so have no effect on gains that are given.
FIXED_BY_GAINS = (
    *("aps", "users", "side_m", "path_loss_db", "near_breakpoint_m", "far_breakpoint_m"),
    *("shadowing_db", "shadowing", "shadowing_cutoff_m", "decorrelation_m"),
    *("path_loss", "ap_layout", "user_layout", "hotspots", "hotspot_spread_m"),
)
# The defaults under path_loss=umi, from (5.42) and (5.43) of Demir, Björnson and Sanguinetti 2021.
_UMI_DEFAULTS = {"path_loss_db": 140.6, "shadowing_db": 4, "shadowing": "between-users", "decorrelation_m": 9}
# Symbols of the paper and of the field's code, whose spelling is no guide to the name. They are offered, never applied.
_USUAL_SYMBOLS = {
    "aps": ("m", "l"),
    "users": ("t", "k"),
    "antennas": ("a", "n"),
    "bandwidth_hz": ("b",),
    "pilot_length": ("l_p", "lp", "tau_p"),
    "coherence_length": ("l_c", "lc", "tau_c"),
    "max_users_per_ap": ("t_max", "tmax"),
    "drops": ("setups", "nbrofsetups"),
}
# Words in the names of settings that are no parameters, and where to look instead.
_ELSEWHERE = {
    "combin|receiver|mmse|fading|rician|rayleigh|k_factor|angular|^asd|^blocks|realizations": "The solvers keep the "
    "paper's channel and receiver. Score an answer under others with dmimo score --combiner --fading, or simulate.",
    "direction|downlink|precod|duplex|modulation|qam|hardware|impairment": "The model covers the uplink, with Gaussian "
    "signals and ideal hardware. See Limits in the manual.",
    "^scheme|^solver|^algorithm": "Choose it with --scheme or --solver, or with the arguments of solve and sweep.",
}


def _hata_loss_db(carrier_mhz: float, ap_height_m: float, user_height_m: float) -> float:
    """Path loss at 1 km in the Hata-COST231 model, as Ngo et al. 2017 use it."""
    log_f = math.log10(carrier_mhz)
    height_gain_db = (1.1 * log_f - 0.7) * user_height_m - (1.56 * log_f - 0.8)
    return 46.3 + 33.9 * log_f - 13.82 * math.log10(ap_height_m) - height_gain_db


def _field(default: Any, symbol: str, unit: str, source: str, meaning: str, **limits: Any) -> Any:
    notes: dict[str, Any] = {"symbol": symbol, "unit": unit, "source": source}
    return Field(default, description=meaning, json_schema_extra=notes, **limits)


def _watts(default: float, symbol: str, meaning: str) -> Any:
    return _field(default, symbol, "W", TABLE_II, meaning, ge=0, le=1e6)


class Parameters(BaseModel):
    """Everything that a result depends on, apart from the network's gains. Fields are keyword-only.

    Values may be given as text (``"20e6"``, ``"false"``, ``"none"``). A misspelt name or an impossible value
    raises :class:`~dmimo.InputError`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    # The network
    aps: int = _field(100, "M", "", SECTION_V, "Number of access points (APs)", ge=1, le=MAX_APS)
    users: int = _field(40, "T", "", SECTION_V, "Number of users", ge=1, le=MAX_USERS)
    antennas: int = _field(8, "A", "", TABLE_II, "Antennas at each AP", ge=1, le=4096)
    side_m: float = _field(1000, "", "m", SECTION_V, "Side of the square, whose edges wrap around", ge=1, le=1e5)
    ap_layout: Literal["uniform", "grid"] = _field("uniform", "", "", SECTION_V, "APs at random, or in even rows")
    user_layout: Literal["uniform", "hotspots"] = _field("uniform", "", "", SECTION_V, "Users at random, or in crowds")
    hotspots: int = _field(4, "", "", ASSUMED, "Number of crowds, if user_layout is hotspots", ge=1, le=MAX_USERS)
    hotspot_spread_m: float = _field(50, "", "m", ASSUMED, "Standard deviation of x and y in a crowd", ge=0, le=1e5)

    # The radio link
    bandwidth_hz: float = _field(20e6, "B", "Hz", TABLE_II, "Bandwidth", ge=1e3, le=1e11)
    coherence_length: int = _field(200, "L_c", "symbols", TABLE_II, "Length of a coherence block", ge=2, le=10**7)
    pilot_length: int = _field(5, "L_p", "symbols", TABLE_II, "Pilot length, and number of pilots", ge=1, le=MAX_USERS)
    uplink_share: float = _field(0.5, "", "", SECTION_II, "Uplink share of the data symbols: the ½ in w", gt=0, le=1)
    pilot_power_w: float = _field(0.1, "p_p", "W", TABLE_II, "A user's pilot power", ge=1e-9, le=1e3)
    max_power_w: float = _field(0.1, "p_u", "W", TABLE_II, "A user's largest data power", ge=1e-9, le=1e3)

    # Propagation and noise
    path_loss: Literal["three-slope", "umi"] = _field(
        "three-slope", "", "", SECTION_V, "The paper's model, or 3GPP's urban microcell, which brings its own shadowing"
    )
    path_loss_db: float = _field(
        _hata_loss_db(1900, 15, 1.65),
        "L",
        "dB",
        NGO,
        "Path loss at 1 km (1.9 GHz; heights 15 and 1.65 m)",
        ge=0,
        le=250,
    )
    near_breakpoint_m: float = _field(10, "d_0", "m", NGO, "Distance within which path loss is constant", ge=0.01)
    far_breakpoint_m: float = _field(50, "d_1", "m", NGO, "Distance where the exponent goes from 2 to 3.5", ge=0.01)
    shadowing_db: float = _field(8, r"\sigma_{sh}", "dB", TABLE_II, "Standard deviation of shadowing", ge=0, le=30)
    shadowing: Literal["independent", "correlated", "between-users"] = _field(
        "independent", "", "", ASSUMED, "Drawn per link, correlated as in Ngo et al. 2017, or correlated for each AP"
    )
    shadowing_cutoff_m: float | None = _field(
        None, "", "m", NGO, "No shadowing within this distance; if not given, far_breakpoint_m (0 under umi)", ge=0
    )
    decorrelation_m: float = _field(
        100, "", "m", NGO, "Distance that halves the correlation of shadowing", gt=0, le=1e5
    )
    noise_temperature_k: float = _field(290, "", "K", NGO, "Noise temperature", ge=1, le=1e5)
    noise_figure_db: float = _field(9, "", "dB", NGO, "Noise figure of a receiver", ge=0, le=60)
    noise_dbm: float | None = _field(
        None, r"\sigma^2", "dBm", ASSUMED, "Noise power; if not given, it follows the bandwidth", ge=-200, le=30
    )

    # Targets
    sum_se_target: float = _field(100, r"\mathrm{SE}^{QoS}", "bit/s/Hz", TABLE_II, "Least sum SE", ge=0, le=1e6)
    user_se_target: float = _field(0.1, r"\mathrm{SE}^{pQoS}", "bit/s/Hz", TABLE_II, "Least SE per user", ge=0, le=100)
    max_users_per_ap: int = _field(10, r"T_{max}", "", TABLE_II, "Most users that one AP serves", ge=1, le=10**6)
    outage_share: float = _field(
        0.1, "", "", SECTION_V, "A drop scores zero if more than this share of users miss their target", ge=0, le=1
    )

    # The power model
    amplifier_efficiency: float = _field(0.4, r"\zeta", "", TABLE_II, "Efficiency of a user's amplifier", ge=1e-3, le=1)
    user_circuit_w: float = _watts(0.1, "P^c_{ue}", "Circuit power of a user")
    antenna_circuit_w: float = _watts(0.1, "P^c_{ap}", "Circuit power of each antenna of an active AP")
    fronthaul_fixed_w: float = _watts(0.825, "P^{fix}_{fh}", "Fronthaul power of an active AP")
    sleep_w: float = _field(0, "", "W", SECTION_II, "Power of an AP that sleeps", ge=0, le=1e6)
    processing_w: float = _watts(0.8, "P^{proc}", "Signal processing, per antenna and link")
    signalling_w: float = _watts(0.01, "P^{sig}", "Fronthaul signalling, per link")
    lsfd_w: float = _watts(1, "P^{lsfd}_{cpu}", "Combining at the central processor, per link")
    cpu_fixed_w: float = _watts(5, "P^{fix}_{cpu}", "Fixed power of the central processor")
    decoding_w_per_gbps: float = _field(1, "P^{deco}_{cpu}", "W/(Gbit/s)", TABLE_II, "Decoding power", ge=0, le=1e6)

    # Pilots and zero-forcing groups
    pilot_assignment: Literal["least-error", "random"] = _field(
        "least-error", "", "", ASSUMED, "Each user takes the pilot with the least estimation error, or a random one"
    )
    grouping: Literal["reach", "within", "nobody", "everybody"] = _field(
        "reach",
        "",
        "",
        ASSUMED,
        "An AP's strong users: the fewest that reach strong_share of its gain, the most that stay within it, "
        "nobody (maximum ratio) or everybody (full zero-forcing)",
    )
    strong_share: float = _field(0.85, "", "", ASSUMED, "Share of an AP's gain that its strong users hold", gt=0, le=1)
    serving_rule: Literal["share", "dcc"] = _field(
        "share", "", "", SECTION_V, "The fixed association: by serving_share, or by dynamic cooperation clustering"
    )
    serving_share: float = _field(
        0.95, "", "", SECTION_V, "Share of a user's gain that its APs hold under fixed association", gt=0, le=1
    )

    # The baselines
    idle_aps: bool = _field(False, "", "", ASSUMED, "An AP may be on and serve nobody, which lifts (15e)")
    link_penalty: float = _field(
        0.05, "", "bit/s/Hz", ASSUMED, "The ℓ1 weight of Sum SE Maximization: what a link must add", ge=0, le=100
    )

    # Algorithm 1
    sum_penalty: float = _field(
        1e4, r"\lambda_1", "Mbit/J per bit/s/Hz", TABLE_II, "Price of missing the sum target", gt=0, le=1e6
    )
    user_penalty: float = _field(
        2e4, r"\lambda_2", "Mbit/J per bit/s/Hz", TABLE_II, "Price of missing a user's target", gt=0, le=1e6
    )
    tolerance: float = _field(5e-3, r"\epsilon", "", SECTION_IV, "Relative change at which to stop", gt=0, lt=1)
    max_iterations: int = _field(50, "", "", ASSUMED, "Most iterations of Algorithm 1", ge=1, le=10_000)
    initial_association: Literal["strongest", "share", "all", "random"] = _field(
        "strongest",
        "D^{(1)}",
        "",
        ASSUMED,
        "First links: each user's strongest AP, the serving_share rule, all, random",
    )
    initial_power: float | Literal["random"] = _field(
        1.0, r"\eta^{(1)}", "", ASSUMED, "First power coefficient of every user, in (0, 1], or random"
    )
    rounding: Literal["repair", "finish", "threshold"] = _field(
        "repair", "", "", ASSUMED, "How Algorithm 1 ends: with our search, finished by power steps, or as printed"
    )
    exact_logarithm: bool = _field(
        False, "", "", ASSUMED, "The reference solver keeps log(1 + Γ) itself, in place of its second-order-cone bound"
    )

    # The exact solver
    exact_gap: float = _field(0.01, "", "", RUN, "The exact solver stops within this share of its bound", gt=0, lt=1)
    exact_budget: int = _field(
        10**9,
        "",
        "steps",
        RUN,
        "The exact solver's most work; a step computes one SE or tries one set",
        ge=1,
        le=10**14,
    )

    # Random networks
    seed: int = _field(0, "", "", RUN, "Seed of all random networks", ge=0, lt=2**32)
    drop: int = _field(0, "", "", RUN, "Which random network (drop) of the seed to use", ge=0, lt=2**32)
    drops: int | None = _field(
        None,
        "",
        "",
        RUN,
        "Drops per average; if not given, 100 where results are stored, else a few",
        ge=1,
        le=MAX_DROPS,
    )

    if not TYPE_CHECKING:  # type checkers keep the signature that the fields give

        def __init__(self, /, **values: Any) -> None:
            typed = {name: _typed(name, value) for name, value in values.items()}
            try:
                super().__init__(**(_UMI_DEFAULTS if str(typed.get("path_loss")) == "umi" else {}) | typed)
            except ValidationError as error:
                raise _explain(error, values) from None
            self.model_fields_set.intersection_update(typed)  # so that replace() keeps what was given, and no more
            _check_together(self)

    def replace(self, /, **changes: Any) -> "Parameters":
        """A validated copy with some values changed."""
        return Parameters(**{name: getattr(self, name) for name in self.model_fields_set} | changes)

    def changes(self) -> dict[str, Any]:
        """The values that differ from the defaults, which are the paper's or those that ``path_loss`` brings."""
        usual = _UMI_DEFAULTS if self.path_loss == "umi" else {}
        return {name: v for name, v in self if v != usual.get(name, Parameters.model_fields[name].default)}

    @property
    def prelog(self) -> float:
        """The share of all symbols that carry uplink data, which is :math:`w` in (3)."""
        return self.uplink_share * (1 - self.pilot_length / self.coherence_length)

    @property
    def noise_w(self) -> float:
        r"""The noise power :math:`\sigma^2` [W]."""
        if self.noise_dbm is not None:
            return 10 ** (self.noise_dbm / 10 - 3)
        return BOLTZMANN_J_PER_K * self.noise_temperature_k * self.bandwidth_hz * 10 ** (self.noise_figure_db / 10)


class ParameterInfo(NamedTuple):
    """What the manual says of one parameter. ``symbol`` is TeX, and ``choices`` is empty for a number."""

    name: str
    default: Any
    symbol: str
    unit: str
    source: str
    meaning: str
    choices: tuple[str, ...]


def describe_parameters() -> dict[str, ParameterInfo]:
    """Default, symbol, unit, source and meaning of every parameter, by name."""
    table = {}
    for name, field in Parameters.model_fields.items():
        notes: Any = field.json_schema_extra
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        table[name] = ParameterInfo(name, field.default, meaning=field.description or "", choices=choices, **notes)
    return table


def convert_value(name: str, value: Any) -> Any:
    """One value with the type and within the limits of its parameter, whatever the other parameters are."""
    probe = Parameters.model_construct()
    try:
        Parameters.__pydantic_validator__.validate_python({name: _typed(name, value)}, self_instance=probe)
    except ValidationError as error:
        raise _explain(error, {name: value}) from None
    return getattr(probe, name)


def convert_values(name: str, values: Any) -> list[Any]:
    """:func:`convert_value` for one value, several, or text such as ``20,40`` or ``[20, 40]``. Repeats are dropped."""
    if isinstance(values, str):
        if ":" in values:
            raise InputError(f"{name} cannot be the range {values!r}: list its values, with commas between them.")
        values = [value.strip(" '\"") for value in values.strip(" []()").rstrip(", ").split(",")]
    listed = values if isinstance(values, Iterable) else [values]
    return list(dict.fromkeys(convert_value(name, value) for value in listed))


def check_name(name: str) -> None:
    """Refuse a name that is no parameter's, and offer the one that was probably meant."""
    if name in (names := Parameters.model_fields):
        return
    text = str(name).lower().replace("-", "_")
    meant = [known for known, symbols in _USUAL_SYMBOLS.items() if text in symbols]
    meant += get_close_matches(text, names, n=1, cutoff=0.75)
    related = [known for known in names if f"_{text}_" in f"_{known}_" or f"_{known}_" in f"_{text}_"]
    hints = [hint for words, hint in _ELSEWHERE.items() if re.search(words, text)]
    hints += [f"Did you mean {' or '.join(map(repr, found))}?" for found in (meant[:1], related) if found]
    hints.append("The manual lists them all under Parameters, and what the model leaves out under Limits.")
    raise InputError(f"unknown parameter {name!r}. {hints[0]}")


def _typed(name: str, value: Any) -> Any:
    """Undo what a shell, YAML, papermill or NumPy did to a value's type."""
    check_name(name)
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    is_switch = Parameters.model_fields[name].annotation is bool
    if isinstance(value, bool) and not is_switch:
        raise InputError(f"{name} cannot be {str(value).lower()}: it is not a yes-or-no parameter.")
    if not isinstance(value, str):
        return value
    text = value.strip().lower().replace("\N{MINUS SIGN}", "-")
    if text in ("none", "null") and Parameters.model_fields[name].default is None:
        return None
    try:
        return float(text)
    except ValueError:
        return text


def _explain(error: ValidationError, values: Mapping[str, Any]) -> InputError:
    problem = error.errors()[0]
    name = str(problem["loc"][0])
    info = describe_parameters()[name]
    if info.choices:
        return unknown_name(name, values[name], info.choices)
    reason = problem["msg"].split(",")[0].replace("Input should", "it should")
    if isinstance(info.default, bool):
        reason = "it should be true or false"
    elif name == "initial_power":
        reason = "it should be in (0, 1], or 'random'"
    elif problem["type"] == "float_parsing" and info.unit:
        reason = f"it should be a number of {info.unit}, written without the unit"
    return InputError(f"{name} cannot be {values[name]!r}: {reason}.")


def _check_together(p: Parameters) -> None:
    if p.pilot_length >= p.coherence_length:
        raise InputError(
            f"pilot_length ({p.pilot_length}) must be below coherence_length ({p.coherence_length}), "
            "or no symbol is left for data."
        )
    if p.users > p.aps * p.max_users_per_ap:
        raise InputError(
            f"{p.users} users cannot all be served: aps ({p.aps}) times max_users_per_ap ({p.max_users_per_ap}) "
            f"makes room for {p.aps * p.max_users_per_ap}."
        )
    if p.near_breakpoint_m > p.far_breakpoint_m:
        raise InputError(
            f"near_breakpoint_m ({spelt(p.near_breakpoint_m)}) must not exceed "
            f"far_breakpoint_m ({spelt(p.far_breakpoint_m)})."
        )
    if p.initial_power != "random" and not 0 < p.initial_power <= 1:
        raise InputError(f"initial_power cannot be {spelt(p.initial_power)}: it should be in (0, 1], or 'random'.")
    if p.cpu_fixed_w + p.user_circuit_w == 0:
        raise InputError("cpu_fixed_w and user_circuit_w cannot both be 0: a silent network would have no defined EE.")
