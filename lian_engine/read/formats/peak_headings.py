"""What the headings of a peak table mean. They come in lower case and without spaces."""

import re
from functools import lru_cache
from typing import Literal

Kind = Literal["axis", "height", "label", "note", "text", "serial", "number", "unknown"]
"""What a column holds. "text" and "number" are well-known columns that LIAN has no use for."""

LABELS = ("assignments?", "assign", "ass", "label", "name", "annotation", "res(?:idue)?")
"""Best first."""
AXIS_LABEL = r"assign(?:ment)?f?[0-9]"
RESIDUE_TYPE = r"type|res(?:idue)?_?(?:name|type)|aa"

_NUCLEUS = r"1?hn?|h1|(?:15)?nh?|n15|(?:13)?c|c13|c(?:[abo']|acb)(?:i?1)?|proton|nitrogen|carbon"
_AROUND_AN_AXIS = r"^(?!lw).{0,2}(?=\(f[0-9])|ppm|chem(?:ical)?|shifts?|pos(?:ition)?|\u03b4|[^\w#']|_"
_NUMBERED_AXIS = rf"(?:w|\u03c9|omega|f|dim(?:ension)?|axis)([0-9])(?:{_NUCLEUS})?|([0-9])(?:dim)?"
_HEIGHTS = (
    "dataheight",
    "(?!fit).*(?:height|hgt|intens|amplit).*|(?:peak)?(?:int|ampl?)\\.?",
    "fit.*(?:height|intens).*",
    ".*(?:volume|integral).*|vol|area",
    r"s/?nr?(?:\W.*|ratio)?|signal.*noise.*",
)
"""Best first. A volume or a signal-to-noise ratio stands in for a height, and a probability does not."""
_KINDS: dict[Kind, str] = {
    "note": "notes?|details|comments?|remarks?",
    "label": "|".join((*LABELS, AXIS_LABEL)),
    "text": f"spectrum|user|workbook|pid|colou?r|.*method|{RESIDUE_TYPE}",
    "serial": r"|#|(?:peak)?_?(?:id|index|n|no|nr|num|number|serial|list|#)?\.?",
    "number": r".*(?:err|uncert|sigma|rms|width|hz|prob|merit|score|quality|confidence|chi2).*|lw.*|fwh.*|dev.*|f\d#"
    r"|d[xyza]|[xyza]_?(?:axis|w|\d)|dheight|noise|distance|flags?|status|clustid|memcnt|res(?:id|no|num).*",
    "height": "|".join(_HEIGHTS),
}


def axis_columns(headings: list[str]) -> list[int]:
    """The columns of the shifts, by axis number if the headings have one, and else as they stand."""
    return _numbered_axes(headings) or _named_axes(headings, "[xyza]", "ppm") or _named_axes(headings, _NUCLEUS)


def kinds_of(headings: list[str]) -> list[Kind]:
    axes = axis_columns(headings)
    return ["axis" if index in axes else _kind(heading) for index, heading in enumerate(headings)]


def height_columns(headings: list[str]) -> list[int]:
    """Best first."""
    columns = [index for index, heading in enumerate(headings) if _kind(heading) == "height"]
    return sorted(columns, key=lambda index: [not re.fullmatch(pattern, headings[index]) for pattern in _HEIGHTS])


def is_header(headings: list[str]) -> bool:
    if any(re.fullmatch(r"[-+.,0-9]+", heading) and heading.strip("-+.,") for heading in headings):
        return False
    if in_hertz(headings):
        return True
    # A title such as "1H 15N HSQC of ubiquitin" names nuclei too, so those need company that is mostly known.
    unknown = [heading for heading, kind in zip(headings, kinds_of(headings), strict=True) if kind == "unknown"]
    is_title = len(unknown) > len(headings) / 2 or any(re.search("hsqc|trosy|hnc|conh|noe", name) for name in unknown)
    return bool(_numbered_axes(headings) or (axis_columns(headings) and not is_title))


def may_be_prose(headings: list[str]) -> bool:
    """Nuclei among unknown words, as in "15N 13C labelled", are headings only if shifts stand below them."""
    return not (_numbered_axes(headings) or in_hertz(headings)) and "unknown" in kinds_of(headings)


def in_hertz(headings: list[str]) -> bool:
    hertz = [heading for heading in headings if re.fullmatch(r"(?:w|f|\u03bd\(f)[0-9]\)?[(\[]hz[)\]]", heading)]
    return bool(hertz) and not axis_columns(headings)


@lru_cache(maxsize=1024)
def _kind(heading: str) -> Kind:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, heading)), "unknown")


@lru_cache(maxsize=1024)
def _core(heading: str) -> str:
    """Such as "f1" for "Position F1 (ppm)", and "15n" for "15N shift"."""
    return re.sub(_AROUND_AN_AXIS, "", heading)


def _numbered_axes(headings: list[str]) -> list[int]:
    matches = [re.search(r"[^\W\d]", name) and re.fullmatch(_NUMBERED_AXIS, _core(name)) for name in headings]
    found = [(match[1] or match[2], index) for index, match in enumerate(matches) if match]
    in_ppm = [(number, index) for number, index in found if "ppm" in headings[index]]
    if {number for number, _ in in_ppm} == {number for number, _ in found}:
        found = in_ppm  # The others are the same axes in points.
    return [index for _, index in sorted(found)] if len({number for number, _ in found}) > 1 else []


def _named_axes(headings: list[str], name: str, unit: str = "") -> list[int]:
    found = [index for index, heading in enumerate(headings) if re.fullmatch(name, _core(heading)) and unit in heading]
    return found if len({headings[index] for index in found}) > 1 else []
