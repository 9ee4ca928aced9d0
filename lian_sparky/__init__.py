"""LIAN inside NMRFAM-Sparky and POKY: Python 2.7 and 3.7+, the standard library and Tk, and no science.

Hosts have no `typing` on Python 2.7, so each module imports what its type comments need under `if MYPY`.
"""


class Problem(Exception):
    """Something that the user can put right. The message says what happened and what to do."""
