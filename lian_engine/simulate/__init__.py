"""Made-up measurements whose answer is known, for the example, the tests and the benchmarks.

The peaks follow from the physics and from the look of real lists. They share none of the engine's model of
noise, heights or junk, so that a benchmark can show where that model is wrong.
"""

from lian_engine.simulate.data_set import write_data_set
from lian_engine.simulate.made_up import example
from lian_engine.simulate.settings import ALIPHATIC_LISTS, Settings, Window
from lian_engine.simulate.simulation import Simulation, simulate

__all__ = ["ALIPHATIC_LISTS", "Settings", "Simulation", "Window", "example", "simulate", "write_data_set"]
