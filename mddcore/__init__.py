"""Multi-valued decision diagrams over integers.

Names load on first use, so that a program which only reads layers never imports numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mddcore.errors import MDDError, TooLarge

__all__ = ["MDD", "MDD4R", "Layer", "MDDError", "Problem", "Search", "TimeLimit", "TooLarge"]

if TYPE_CHECKING:
    from mddcore.layer import Layer
    from mddcore.mdd import MDD
    from mddcore.solver.problem import Problem, Search, TimeLimit
    from mddcore.solver.propagator import MDD4R
else:
    _HOMES = {
        "Layer": "layer",
        "MDD": "mdd",
        "MDD4R": "solver.propagator",
        "Problem": "solver.problem",
        "Search": "solver.problem",
        "TimeLimit": "solver.problem",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
