"""Jobs and results as versioned JSON: each dataclass is an object with its own field names.

cattrs checks what is loaded against the classes' annotations. A new version only ever adds fields that have defaults,
which is how the files of all earlier versions still open.
"""

import dataclasses
import json
import math
import os
from collections.abc import Callable
from functools import cache
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.model.result import Result

if TYPE_CHECKING:
    from cattrs import Converter

FORMATS = {Job: ("lian-job", 5), Result: ("lian-result", 6)}
"""Each file's name for itself, and the newest version that this release reads and writes."""
_NOUNS = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}


class _WrongValue(Exception):
    """A JSON value that is not of the type that belongs in its place."""

    def __init__(self, value: Any, wanted: str, verb: str = "is") -> None:
        super().__init__(f"{verb} {json.dumps(value)[:40]}, but should be {wanted}. Correct it.")


def save_job(job: Job, path: str | os.PathLike[str]) -> None:
    _save(job, Path(path))


def load_job(path: str | os.PathLike[str]) -> Job:
    return _load(Job, Path(path))


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    _save(result, Path(path))


def load_result(path: str | os.PathLike[str]) -> Result:
    return _load(Result, Path(path))


def as_json(stored: Job | Result) -> str:
    """The file's text, in ASCII, with one top-level field a line."""
    name, version = FORMATS[type(stored)]
    fields = {"format": name, "version": version, **_fields_of(stored)}
    return "{\n" + ",\n".join(f'"{key}": {json_text(value)}' for key, value in fields.items()) + "\n}\n"


def json_text(value: Any, separators: tuple[str, str] | None = None) -> str:
    """A value as JSON, in which NaN and infinity become null."""
    try:
        return json.dumps(
            value, separators=separators, default=_one_step_plainer, allow_nan=False, check_circular=False
        )
    except ValueError:  # Few values hold one, and going through every number in Python is slow.
        return json.dumps(_plain(value), separators=separators)


def _plain(value: Any) -> Any:
    """The value in JSON's types, with None for NaN and infinity."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, (tuple, list)):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return _plain(_one_step_plainer(value))


def _one_step_plainer(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return (np.where(np.isfinite(value), value, np.array(None)) if value.dtype.kind == "f" else value).tolist()
    return _fields_of(value)


def _fields_of(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in _field_names(value.__class__)}


@cache
def _field_names(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _save(stored: Job | Result, path: Path) -> None:
    try:
        path.write_bytes(as_json(stored).encode("ascii"))
    except OSError as error:
        raise LianError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None


def _load(kind: type, path: Path) -> Any:
    name, newest = FORMATS[kind]
    noun = kind.__name__.lower()
    try:
        fields = json.loads(path.read_bytes())
    except OSError as error:
        raise LianError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    except json.JSONDecodeError as error:
        raise LianError(f"{path}, line {error.lineno}: this is not valid JSON. Was the {noun} cut short?") from None
    except (ValueError, RecursionError):
        raise LianError(f"{path} is not JSON text. Give the {noun}.json that LIAN wrote.") from None
    if not isinstance(fields, dict) or fields.pop("format", None) != name:
        raise LianError(f'{path} is not a LIAN {noun}: its format is not "{name}". Give the {noun}.json of a run.')
    version = fields.pop("version", None)
    if type(version) is not int or version < 1:
        raise LianError(f'{path} does not say which version of "{name}" it is. Give the {noun}.json that LIAN wrote.')
    if version > newest:
        raise LianError(f"{path} is a version {version} {noun}, and this LIAN reads up to {newest}. Update LIAN.")
    return _from_json(kind, fields, path)


def _from_json(kind: type, fields: dict[str, Any], path: Path) -> Any:
    """Make the dataclass, or raise LianError with the place of the first fault."""
    import cattrs  # Most runs load nothing, and need not wait for it.

    def fault(error: BaseException, _: Any) -> str:
        if isinstance(error, _WrongValue):
            return str(error)
        if isinstance(error, LianError):
            return f"is not valid. {error}"
        if isinstance(error, cattrs.ForbiddenExtraKeysError):
            return f'has an unknown field, "{min(error.extra_fields)}". Correct its spelling, or update LIAN.'
        if isinstance(error, KeyError):
            return "is missing. Add it."
        return "has the wrong form, or too few or too many values. Correct it."

    try:
        return _converter().structure(fields, kind)
    except cattrs.BaseValidationError as error:
        text, _, place = cattrs.transform_error(error, kind.__name__.lower(), fault)[0].rpartition(" @ ")
        raise LianError(f"{path}: {place} {text}") from None


@cache
def _converter() -> "Converter":
    """A converter that, unlike cattrs's usual one, takes no "2" for a number, and takes null for NaN."""
    from cattrs import Converter

    converter = Converter(forbid_extra_keys=True)
    for scalar in _NOUNS:
        converter.register_structure_hook(scalar, _scalar)
    converter.register_structure_hook_func(lambda kind: get_origin(kind) is Literal, _choice)
    converter.register_structure_hook_func(lambda kind: kind == Floats, _array)
    converter.register_structure_hook_factory(lambda kind: get_args(kind)[1:] == (...,), _any_number_of)
    _keep_columns(converter, PeakList, "positions", _axis_count)
    _keep_columns(converter, SpinSystems, "shifts", lambda _: len(SPIN_SYSTEM_COLUMNS))
    return converter


def _scalar(value: Any, kind: type) -> Any:
    if kind is float and value is None:
        return math.nan
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (type(value) is int and abs(value) >= 2**63):
        raise _WrongValue(value, _NOUNS[kind])
    return kind(value)


def _choice(value: Any, kind: Any) -> Any:
    if value not in get_args(kind):
        raise _WrongValue(value, "one of " + ", ".join(get_args(kind)))
    return value


def _any_number_of(kind: Any, converter: "Converter") -> Callable[..., Any]:
    """A hook for tuple[X, ...] that takes only an array. cattrs's own would take the letters of a text too."""
    as_list = list[get_args(kind)[0]]  # type: ignore[misc, valid-type]
    usual = converter.get_structure_hook(as_list)

    def structure(value: Any, _: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise _WrongValue(value, "an array")
        return tuple(usual(value, as_list))

    return structure


def _array(value: Any, _: Any) -> Any:
    """Check that a value is numbers, or rows of them. The classes check the shape."""
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, list):
        raise _WrongValue(value, "an array of numbers")
    numbers = chain.from_iterable(value) if set(map(type, value)) == {list} else value
    if set(map(type, numbers)) == {float}:  # So it nearly always is, and a long list is then spared the loop.
        return value
    rows = []
    for index, item in enumerate(value):
        try:
            rows.append([_scalar(number, float) for number in item] if isinstance(item, list) else _scalar(item, float))
        except _WrongValue:
            raise _WrongValue(item, "numbers", f"at [{index}] is") from None
    return rows


def _keep_columns(converter: "Converter", kind: type, field: str, columns: Callable[[Any], int]) -> None:
    """Give a class's table its columns back if it is empty, since a JSON array without rows has none."""
    usual = converter.get_structure_hook(kind)

    def structure(value: Any, _: Any) -> Any:
        return usual(value | {field: np.empty((0, columns(value)))} if value.get(field) == [] else value, kind)

    converter.register_structure_hook(kind, structure)


def _axis_count(peak_list: dict[str, Any]) -> int:
    return max(len(peak_list.get(name) or ()) for name in ("axes", "nuclei", "sweep_widths", "offsets"))
