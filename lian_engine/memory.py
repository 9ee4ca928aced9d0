"""Finding out that memory is short while LIAN can still say so.

Under a limit such as `ulimit -v`, the BLAS library inside numpy and SciPy does not fail when it cannot have its
buffers: it asks again, for ever. So the room is tried first, and the buffers are taken while it is there.
"""

import mmap
import os
import sys

MEGABYTES_TO_START = 330
"""Address space for the libraries and their buffers. About a third of it is ever filled."""
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_UNMAPPED = ("failed to map segment", "cannot allocate memory", "paging file is too small")
"""What the system says of a library that there is no room to load."""


def prepare() -> None:
    """Call this before numpy is loaded. Raises MemoryError if there is no room to start."""
    is_limited = limit_in_megabytes() is not None
    # LIAN's matrices are small, and on them BLAS's threads only wait for each other. Each also takes a buffer.
    if is_limited or not any(setting in os.environ for setting in THREAD_SETTINGS):
        os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
    if is_limited and "numpy" not in sys.modules:
        try:
            mmap.mmap(-1, MEGABYTES_TO_START << 20, access=mmap.ACCESS_COPY).close()
        except OSError:
            raise MemoryError from None
        _take_blas_buffers()


def limit_in_megabytes() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit >> 20 for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def ran_out(fault: Exception) -> bool:
    return isinstance(fault, MemoryError) or any(words in str(fault).lower() for words in _UNMAPPED)


def advice() -> str:
    limit = limit_in_megabytes()
    if limit is None:
        return "The computer ran out of memory. Close other programs, or remove noise peaks from the lists."
    return (
        f"LIAN ran out of memory: it is limited to {limit} MB (ulimit, or a batch queue). Raise the limit: "
        "it needs about 500 MB for a small protein, and several times that for a large one."
    )


def _take_blas_buffers() -> None:
    """numpy and SciPy each have a BLAS of their own, which takes its buffer at the first large product."""
    import numpy as np
    from scipy.linalg.blas import dgemm

    square = np.ones((256, 256))
    dgemm(1.0, square @ square, square)
