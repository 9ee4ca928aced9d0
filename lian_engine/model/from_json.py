"""Make a job or a result from JSON values. cattrs checks them against the classes' annotations."""

import json
import math
from collections.abc import Callable
from functools import cache
from itertools import chain
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np
from cattrs import (
    BaseValidationError,
    ClassValidationError,
    Converter,
    ForbiddenExtraKeysError,
    IterableValidationError,
)

from lian_engine.errors import LianError
from lian_engine.maths import Floats
from lian_engine.model.peaks import SPIN_SYSTEM_COLUMNS, PeakList, SpinSystems

Kind = TypeVar("Kind")

_NOUNS = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}


class _ShouldBe(Exception):
    """What belongs in the place of a value, or of one of its rows."""

    def __init__(self, wanted: str, row: int | None = None) -> None:
        super().__init__(wanted)
        self.row = row


def from_json(kind: type[Kind], fields: dict[str, Any], name: str) -> Kind:
    """Raises LianError with the place of the first fault, which begins with `name`."""
    try:
        return _converter().structure(fields, kind)
    except BaseValidationError as error:
        raise LianError(_first_fault(error, name, fields, kind)) from None


@cache
def _converter() -> Converter:
    """Unlike the usual one, it takes no "2" for a number, and it reads null as NaN where a number belongs."""
    converter = Converter(forbid_extra_keys=True)
    for scalar in _NOUNS:
        converter.register_structure_hook(scalar, _scalar)
    converter.register_structure_hook_func(lambda kind: get_origin(kind) is Literal, _choice)
    converter.register_structure_hook_func(lambda kind: kind == Floats, _array)
    converter.register_structure_hook_factory(lambda kind: get_args(kind)[1:] == (...,), _any_number_of)
    converter.register_structure_hook(PeakList, _keeping_columns(converter, PeakList, "positions", _axes))
    columns = len(SPIN_SYSTEM_COLUMNS)
    converter.register_structure_hook(
        SpinSystems, _keeping_columns(converter, SpinSystems, "shifts", lambda _: columns)
    )
    return converter


def _scalar(value: Any, kind: type) -> Any:
    if kind is float and value is None:
        return math.nan
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (type(value) is int and abs(value) >= 2**63):
        raise _ShouldBe(_NOUNS[kind])
    return kind(value)


def _choice(value: Any, kind: Any) -> Any:
    if value not in get_args(kind):
        raise _ShouldBe("one of " + ", ".join(get_args(kind)))
    return value


def _any_number_of(kind: Any, converter: Converter) -> Callable[..., Any]:
    """cattrs would make a tuple of whatever it can loop over, such as the letters of a text."""
    as_list = list[get_args(kind)[0]]  # type: ignore[misc, valid-type]
    usual = converter.get_structure_hook(as_list)

    def structure(value: Any, _: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise _ShouldBe("an array")
        return tuple(usual(value, as_list))

    return structure


def _array(value: Any, _: Any) -> Any:
    """Numbers, or rows of them. The classes check the shape."""
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, list):
        raise _ShouldBe("an array of numbers")
    numbers = chain.from_iterable(value) if set(map(type, value)) == {list} else value
    if set(map(type, numbers)) == {float}:
        return value
    rows = []
    for index, item in enumerate(value):
        try:
            rows.append([_scalar(number, float) for number in item] if isinstance(item, list) else _scalar(item, float))
        except _ShouldBe:
            raise _ShouldBe("numbers", row=index) from None
    return rows


def _keeping_columns(converter: Converter, kind: type, field: str, columns: Callable[[Any], int]) -> Callable[..., Any]:
    """An empty JSON array has forgotten how many columns it had."""
    usual = converter.get_structure_hook(kind)
    return lambda value, _: usual(
        value | {field: np.empty((0, columns(value)))} if value.get(field) == [] else value, kind
    )


def _axes(peak_list: dict[str, Any]) -> int:
    return max(len(peak_list.get(name) or ()) for name in ("axes", "nuclei", "sweep_widths", "offsets"))


def _first_fault(error: BaseException, where: str, value: Any, kind: Any) -> str:
    """cattrs nests its errors as the values are nested."""
    if isinstance(error, ClassValidationError | IterableValidationError):
        within, own = error.group_exceptions()
        if own:
            return _first_fault(own[0], where, value, kind)
        inner, note = within[0]
        if isinstance(value, list) and isinstance(index := getattr(note, "index", None), int):
            return _first_fault(inner, f"{where}[{index}]", value[index], note.type)
        if isinstance(value, dict):
            key = getattr(note, "name", None) or getattr(note, "index", None)
            if key in value:
                return _first_fault(inner, f"{where}.{key}", value[key], note.type)
            if isinstance(inner, KeyError):
                return f'{where} lacks the field "{key}". Add it.'
    if isinstance(error, LianError):
        return str(error)
    if isinstance(error, ForbiddenExtraKeysError):
        return f'{where} has an unknown field, "{min(error.extra_fields)}". Correct its spelling, or update LIAN.'
    if isinstance(error, _ShouldBe) and error.row is not None:
        where, value = f"{where}[{error.row}]", value[error.row]
    wanted = error if isinstance(error, _ShouldBe) else _shape_of(kind)
    return f"{where} is {json.dumps(value)[:40]}, but should be {wanted}. Correct it."


def _shape_of(kind: Any) -> str:
    if get_origin(kind) in (Union, UnionType):
        kind = get_args(kind)[0]
    if issubclass(get_origin(kind) or kind, tuple):
        return f"an array of {len(get_args(kind) or kind._fields)} values"
    return "an object"
