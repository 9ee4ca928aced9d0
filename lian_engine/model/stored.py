"""Jobs and results as versioned JSON: each dataclass is an object with its own field names."""

import dataclasses
import json
import math
import os
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.job import Job
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems
from lian_engine.model.result import Result

FORMATS = {Job: ("lian-job", 2), Result: ("lian-result", 2)}
"""Each file's name for itself, and the newest version that this release reads and writes."""

_NOUNS = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}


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
    fields = {"format": name, "version": version, **plain(stored)}
    return "{\n" + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in fields.items()) + "\n}\n"


def plain(value: Any) -> Any:
    """The same value in JSON's types. JSON has neither NaN nor infinity, so they become null."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, (tuple, list)):
        return [plain(item) for item in value]
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return value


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
    try:
        return _build(kind, fields, noun)
    except LianError as error:
        raise LianError(f"{path}: {error}") from None


def _build(kind: Any, value: Any, where: str) -> Any:
    """Make a `kind` from JSON, checking it against the annotations, so that nothing malformed reaches the engine."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in _NOUNS:
        return _scalar(kind, value, where)
    if kind == Floats:
        return _array(value, where)
    if origin in (Union, UnionType):
        (present,) = (part for part in parts if part is not NoneType)
        return None if value is None else _build(present, value, where)
    if origin is Literal:
        _expect(value in parts, "one of " + ", ".join(parts), value, where)
        return value
    if origin is dict:
        _expect(isinstance(value, dict), "an object", value, where)
        return {key: _build(parts[1], item, f"{where}.{key}") for key, item in value.items()}
    if origin is tuple:
        return _items(parts, value, where)
    if dataclasses.is_dataclass(kind):
        return _record(kind, value, where)
    return kind(*_items(tuple(_annotations(kind).values()), value, where))


def _scalar(kind: type, value: Any, where: str) -> Any:
    if kind is float and value is None:
        return math.nan
    fits = type(value) is kind or (kind is float and type(value) is int)
    _expect(fits and (type(value) is not int or abs(value) < 2**63), _NOUNS[kind], value, where)
    return kind(value)


def _array(value: Any, where: str) -> list[Any]:
    _expect(isinstance(value, list), "an array of numbers", value, where)
    return [
        [_scalar(float, number, f"{where}[{index}]") for number in item]
        if isinstance(item, list)
        else _scalar(float, item, f"{where}[{index}]")
        for index, item in enumerate(value)
    ]


def _items(kinds: tuple[Any, ...], value: Any, where: str) -> tuple[Any, ...]:
    _expect(isinstance(value, list), "an array", value, where)
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(value)
    _expect(len(value) == len(kinds), f"an array of {len(kinds)} values", value, where)
    return tuple(_build(kinds[index], item, f"{where}[{index}]") for index, item in enumerate(value))


def _record(kind: Any, value: Any, where: str) -> Any:
    _expect(isinstance(value, dict), "an object", value, where)
    kinds = _annotations(kind)
    for name in value.keys() - kinds.keys():
        raise LianError(f'{where} has an unknown field, "{name}". Correct its spelling, or update LIAN.')
    for field in dataclasses.fields(kind):
        if field.name not in value and field.default is field.default_factory is dataclasses.MISSING:
            raise LianError(f'{where} lacks the field "{field.name}". Add it.')
    fields = {name: _build(kinds[name], item, f"{where}.{name}") for name, item in value.items()}
    # An empty JSON array has forgotten how many columns it had.
    if kind is PeakList and not fields["positions"]:
        by_axis = (fields.get(name) or () for name in ("axes", "nuclei", "sweep_widths", "offsets"))
        fields["positions"] = np.empty((0, max(map(len, by_axis))))
    if kind is SpinSystems and not fields["shifts"]:
        fields["shifts"] = np.empty((0, len(SPIN_SYSTEM_COLUMNS)))
    return kind(**fields)


def _expect(holds: bool, wanted: str, value: Any, where: str) -> None:
    if not holds:
        raise LianError(f"{where} is {json.dumps(value)[:40]}, but should be {wanted}.")


@cache
def _annotations(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)
