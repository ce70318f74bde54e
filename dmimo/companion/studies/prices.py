"""The same hardware at other prices: of a link, and of an AP that sleeps."""

from dataclasses import replace

from dmimo.companion.studies.paper_figures import FIGURES
from dmimo.experiments.study import Study
from dmimo.model.power import power_prices
from dmimo.parameters import Parameters

LINK_PARTS = ("processing_w", "lsfd_w", "signalling_w")
AP_PARTS = ("antenna_circuit_w", "fronthaul_fixed_w")
SLEEP_SHARE = 0.3  # of an active AP's watts

# A link's price, as a multiple of Table II's.
MAP_FACTORS, VERDICT_FACTORS = (0, 0.01, 0.03, 0.1, 0.3, 1, 3), (0, 0.1, 1, 3)
_TARGETS: dict[str, tuple[float, ...]] = {"sum_se_target": (80, 100)}  # at Table II, slack and binding
# The shortest axes that can decide the main claims, by figure. At Table II these points are the figures' own.
VERDICT_AXES: dict[str, dict[str, tuple[float, ...]]] = {
    "figure4": _TARGETS,
    "figure6": _TARGETS,
    "figure7": {"aps": (100, 160)},
    "figure8": {"users": (20, 40, 60, 80)},
    "figure9": _TARGETS,
    "figure10": {"aps": (100, 160), "sum_se_target": (80, 110)},  # with 160 APs, 100 does not bind
    "figure10-saturation": {"aps": (120, 400), "sum_se_target": (80,)},
    "figure12": {"user_se_target": (0, 0.4), **_TARGETS},
}


def at_prices(parameters: Parameters, link: float, ap: float = 1) -> Parameters:
    """Return the parameters with a link's watts and an active AP's watts multiplied by these factors."""
    factors = dict.fromkeys(LINK_PARTS, link) | dict.fromkeys(AP_PARTS, ap)
    return parameters.replace(**{name: factor * getattr(parameters, name) for name, factor in factors.items()})


def price_study(factor: float, figure: str = "figure6") -> Study:
    """Return a figure's study on its shortest axes, with a link at ``factor`` times the price of Table II."""
    return replace(
        FIGURES[figure],
        name=f"prices-{factor:g}-{figure}",
        title=f"{FIGURES[figure].title}, at {factor:g} times the price of a link",
        axes=VERDICT_AXES[figure],
        fixed=at_prices(Parameters(), factor).changes(),
        drops=20,
        few_drops=1,
    )


def sleep_watts(parameters: Parameters) -> float:
    """Return the watts of a sleeping AP that still draws ``SLEEP_SHARE`` of its active watts."""
    return SLEEP_SHARE * power_prices(parameters.replace(sleep_w=0)).ap_w


def saturation_with_sleep(parameters: Parameters) -> Study:
    """Return the long axis of Figure 10 at the slack target, with sleeping APs that draw power."""
    study = FIGURES["figure10-saturation"]
    return replace(
        study,
        name="prices-sleep",
        title=f"EE by number of APs, if a sleeping AP draws {SLEEP_SHARE:.0%} of its active watts",
        axes={**study.axes, "sum_se_target": (80,)},
        fixed={"sleep_w": sleep_watts(parameters)},
    )


_STUDIES = (
    *map(price_study, MAP_FACTORS),
    *(price_study(factor, figure) for factor in VERDICT_FACTORS for figure in VERDICT_AXES),
    saturation_with_sleep(Parameters()),
)
STUDIES = {study.name: study for study in _STUDIES}
TABLES = ()
