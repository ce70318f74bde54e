"""Energy- and spectral-efficiency in distributed massive MIMO: the library behind a companion to arXiv:2501.01271.

Names are imported on first use, so that ``dmimo --help`` and input errors answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "RunError": "errors",
    "Parameters": "parameters",
    "Network": "model.network",
    "draw_network": "model.propagation",
    "network_from_positions": "model.propagation",
    "evaluate": "model.evaluation",
    "simulate": "model.simulation",
    "Solution": "model.solution",
    "Status": "model.solution",
    "StopReason": "model.solution",
    "load_network": "files.networks",
    "load_networks": "files.networks",
    "save_network": "files.saving",
    "solve": "optimize.solve",
    "sweep": "experiments.sweep",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from dmimo.errors import InputError as InputError
    from dmimo.errors import InputWarning as InputWarning
    from dmimo.errors import RunError as RunError
    from dmimo.experiments.sweep import sweep as sweep
    from dmimo.files.networks import load_network as load_network
    from dmimo.files.networks import load_networks as load_networks
    from dmimo.files.saving import save_network as save_network
    from dmimo.model.evaluation import evaluate as evaluate
    from dmimo.model.network import Network as Network
    from dmimo.model.propagation import draw_network as draw_network
    from dmimo.model.propagation import network_from_positions as network_from_positions
    from dmimo.model.simulation import simulate as simulate
    from dmimo.model.solution import Solution as Solution
    from dmimo.model.solution import Status as Status
    from dmimo.model.solution import StopReason as StopReason
    from dmimo.optimize.solve import solve as solve
    from dmimo.parameters import Parameters as Parameters
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'dmimo' has no attribute {name!r}")
        return getattr(import_module(f"dmimo.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
