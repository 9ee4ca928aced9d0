"""The confidence classes: a copy of the engine's, which cannot be imported here."""

import math
from collections import namedtuple

Grade = namedtuple("Grade", "name minimum colour")

GRADES = (
    Grade("sure", 0.95, "#009e73"),
    Grade("likely", 0.8, "#56b4e9"),
    Grade("doubtful", 0.5, "#e69f00"),
    Grade("guess", 0.0, "#d55e00"),
)
SURE = GRADES[0]
YOURS = Grade("yours", 1.0, "#cc79a7")
"""What the user assigned or accepted, which is no claim of LIAN's. The colour is Okabe and Ito's too."""

COLOURS = frozenset(grade.colour for grade in GRADES + (YOURS,))


def grade(confidence):
    # type: (float) -> Grade
    return next(grade for grade in GRADES if confidence >= grade.minimum)


def figure(confidence):
    # type: (float) -> str
    """Rounded down, so that 0.949 does not read as a sure 0.95."""
    return "%.2f" % (math.floor(confidence * 100 + 1e-9) / 100.0)
