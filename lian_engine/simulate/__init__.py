"""Made-up measurements whose answer is known, for the example, the tests and the benchmarks.

`simulation` leads through the steps: `true_shifts` has the protein's shifts, `nh_groups` the NH groups that give peaks,
`signals` what each experiment shows of them, and `picked_lists` what a user would pick. `conditions` has the settings
of all these, and `time_domain` turns a list into a spectrum. `folded_chain` makes up a structure.

The peaks follow from the physics and from the look of real lists. They share none of the engine's model of
noise, heights or junk, so that a benchmark can show where that model is wrong.
"""

from lian_engine.simulate.conditions import ALIPHATIC_LISTS, Settings, Window
from lian_engine.simulate.folded_chain import made_up_structure, write_structure
from lian_engine.simulate.simulation import Simulation, example, example_with_structure, simulate, write_data_set
from lian_engine.simulate.true_shifts import shifts_of

__all__ = [
    "ALIPHATIC_LISTS",
    "Settings",
    "Simulation",
    "Window",
    "example",
    "example_with_structure",
    "made_up_structure",
    "shifts_of",
    "simulate",
    "write_data_set",
    "write_structure",
]
