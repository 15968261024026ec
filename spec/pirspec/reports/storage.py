"""Reports as JSON. docs/formats.md describes the format."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, TypeVar

import attrs

from pirspec.algebra.integers import from_digits, to_digits
from pirspec.engines.frame.secret import Demand
from pirspec.engines.frame.witness import BrokenLemma, Guesser, Leak, StoredItem
from pirspec.errors import FormatError, InputError
from pirspec.model.draws import Outcome
from pirspec.model.query import Index
from pirspec.model.setting import Setting
from pirspec.reports.result import Result
from pirspec.reports.text import exact

FORMAT = 2
MAX_BYTES = 500_000_000
T = TypeVar("T")

_AGAIN = "Make it again with pirspec check --output FILE."
_LONG = 10**4300
"""From here on, Python's own JSON reader refuses a number."""


def dumps(report: Any) -> str:
    """The top level holds ``format``, ``results``, and of the rest only what is not empty."""
    version = max(map(_least_format, (*report.results, *report.smaller)), default=1)
    fields = attrs.asdict(report, value_serializer=_long_as_text)
    top = {key: value for key, value in fields.items() if value or key == "results"}
    return json.dumps({"format": version, **top}, default=exact)


def _least_format(result: Result) -> int:
    """A reader of format 1 ignores the keys that it does not know, and would misread the others."""
    is_released = isinstance(result.setting, Setting) and not result.own_setting
    return (
        1 if is_released and (result.N, result.T, result.D, result.parts) == (1, 1, 1, None) else 2
    )


def _long_as_text(_owner: Any, _field: Any, value: Any) -> Any:
    """Only a coin's outcome can be so long, as in ``coins.choice(range(10**5000))``."""
    return to_digits(value) if type(value) is int and value >= _LONG else value


def read(kind: type[T], path: Path) -> T:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_BYTES:
        raise FormatError(f"{path} is over {MAX_BYTES // 10**6} MB, too large for a report.")
    try:
        return loads(kind, data)
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None


def loads(kind: type[T], data: str | bytes) -> T:
    """Bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        document = json.loads(data.removeprefix("\ufeff") if isinstance(data, str) else data)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"this is cut short, or is not JSON ({error}). {_AGAIN}") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise FormatError(f"this is not a pirspec report. {_AGAIN}")
    if version > FORMAT:
        raise FormatError(f"the report has format {version}, from a newer pirspec. Upgrade.")
    if type(document.get("results")) is not list:
        raise FormatError(f"the report is damaged: it has no list of results. {_AGAIN}")
    import cattrs

    try:
        report: T = _converter().structure(document, kind)
    except cattrs.BaseValidationError as error:
        detail = cattrs.transform_error(error)[0]
        raise FormatError(
            f"this is no report of a check, or is damaged: {detail}. {_AGAIN}"
        ) from None
    if version < max(map(_least_format, getattr(report, "results", ())), default=1):
        raise FormatError(
            f"the report is damaged: it holds more than format {version} can. {_AGAIN}"
        )
    return report


def _strictly(*kinds: type) -> Callable[[Any, Any], Any]:
    def hook(value: Any, _: Any) -> Any:
        if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
            raise ValueError(value)
        return value

    return hook


def _fraction(text: Any, _: Any) -> Fraction:
    if type(text) is not str or not re.fullmatch(r"[0-9]+(/[0-9]+)?", text):
        raise ValueError(text)
    return Fraction(*map(from_digits, text.split("/")))


def _ratio(value: Any, _: Any) -> Any:
    return value if value is None or value == "inf" else _fraction(value, None)


def _setting(value: Any, _: Any) -> Any:
    return Setting(value) if _strictly(str)(value, None) in list(Setting) else value


def _number_or(converter: Any, listed: Any, value: Any, _: Any) -> Any:
    return converter.structure(value, listed if type(value) is list else int)


def _outcome(value: Any, _: Any) -> Any:
    if type(value) is list:
        return tuple(_strictly(int)(position, None) for position in value)
    if type(value) is str and re.fullmatch("[0-9]{4301,}", value):
        return from_digits(value)
    return _strictly(bool, int)(value, None)


@cache
def _converter() -> Any:
    import cattrs

    converter: Any = cattrs.Converter()
    for kind in (int, str, bool):
        converter.register_structure_hook(kind, _strictly(kind))
    converter.register_structure_hook(float, _strictly(float, int))
    converter.register_structure_hook(Fraction, _fraction)
    converter.register_structure_hook(Setting | str, _setting)
    converter.register_structure_hook(Fraction | Literal["inf"] | None, _ratio)
    lists: dict[Any, Any] = {
        Demand: tuple[int, ...],
        Index: tuple[int, int],
        StoredItem: tuple[tuple[int, int], ...],
    }
    for either, listed in lists.items():
        converter.register_structure_hook(either, partial(_number_or, converter, listed))
    converter.register_structure_hook(
        Demand | None,
        lambda value, _: None if value is None else converter.structure(value, Demand),
    )
    converter.register_structure_hook(Outcome, _outcome)
    witnesses = {"leak": Leak, "lemma": BrokenLemma, "statistical": Guesser}
    converter.register_structure_hook(
        Leak | BrokenLemma | Guesser | None,
        lambda value, _: (
            None if value is None else converter.structure(value, witnesses[value["kind"]])
        ),
    )
    return converter
