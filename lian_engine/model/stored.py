"""Jobs and results as versioned JSON: each dataclass is an object with its own field names."""

import dataclasses
import json
import math
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from lian_engine.errors import LianError
from lian_engine.model.job import Job
from lian_engine.model.result import Result

FORMATS = {Job: ("lian-job", 5), Result: ("lian-result", 6)}
"""Each file's name for itself, and the newest version that this release reads and writes."""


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
    """JSON has neither NaN nor infinity, so they become null."""
    try:
        return json.dumps(
            value, separators=separators, default=_one_step_plainer, allow_nan=False, check_circular=False
        )
    except ValueError:  # Few values hold one, and going through every number in Python is slow.
        return json.dumps(plain(value), separators=separators)


def plain(value: Any) -> Any:
    """The same value in JSON's types, with None for NaN and infinity."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, (tuple, list)):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return plain(_one_step_plainer(value))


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
    from lian_engine.model.from_json import from_json  # Most runs load nothing, and need not wait for cattrs.

    try:
        return from_json(kind, fields, noun)
    except LianError as error:
        raise LianError(f"{path}: {error}") from None
