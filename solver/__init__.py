"""Tuberculosis models, optimal control and cost-effectiveness.

The names here are the public interface. The submodules are internal, and may change.
"""

from solver.comparing import compare
from solver.economics.comparison import Comparison
from solver.errors import InputError
from solver.scenarios.files import load_scenario, save_scenario
from solver.scenarios.scenario import Scenario
from solver.version import __version__

__all__ = ["Comparison", "InputError", "Scenario", "__version__", "compare", "load_scenario", "save_scenario"]
