"""Array operations and statistics that know nothing of NMR. Look things up here as they are needed.

arrays.py     rows that come in groups, pairs of points that are near, and smoothed histograms
student.py    Student's t, by which the default model describes its noise and its priors
inference.py  the probabilities of hidden states along a chain, and of the pairs in a matching
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
