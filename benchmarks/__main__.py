"""`python -m benchmarks`"""

import os
import sys

if __name__ == "__main__":
    # Cases run side by side, and numpy reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from benchmarks.command import main

    sys.exit(main())
