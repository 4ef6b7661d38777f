"""Loading the built-in law tables and the user's overrides from TOML files."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.month import Month
from bi_pipeline.payroll.law.tables import PARAMETERS, TAXES, Brackets, Law, Level, Timeline, TimelineEntry

BUILT_IN_FOLDER = Path(__file__).parent
AMOUNT_LIMIT = 10**9


def load_law(folder: Path | None = None) -> Law:
    """The built-in tables, overridden month by month by those in `folder`."""
    merged: dict[tuple[str, str, str], Timeline] = {}
    for path in _files(BUILT_IN_FOLDER) + (_user_files(folder) if folder else []):
        for timeline in _read_timelines(path):
            if path.parent == BUILT_IN_FOLDER and timeline.level == "general":
                timeline = replace(timeline, presumed=frozenset(timeline.entries))
            key = (timeline.parameter, timeline.level, timeline.pattern)
            if old := merged.pop(key, None):
                timeline = replace(
                    timeline,
                    entries={**old.entries, **timeline.entries},
                    presumed=old.presumed - set(timeline.entries),
                    unconfirmed=old.unconfirmed - set(timeline.entries) | timeline.unconfirmed,
                )
            merged[key] = timeline
    latest_first = list(merged.values())[::-1]
    return Law(tuple(sorted(latest_first, key=_precedence)))


def _precedence(timeline: Timeline) -> tuple[int, bool]:
    """Agency before source before general; within a level, an exact name before a wildcard."""
    return get_args(Level).index(timeline.level), any(mark in timeline.pattern for mark in "*?[")


def _files(folder: Path, pattern: str = "*.[tT][oO][mM][lL]") -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.is_file() and not path.name.startswith("."))


def _user_files(folder: Path) -> list[Path]:
    # A table that is silently ignored would leave the user trusting amounts that were never applied.
    for path in _files(folder, "*.csv") + _files(folder, "*.xlsx"):
        raise UserError(f"{path}: law tables are TOML files. Rewrite it as docs/law.md shows, or move it.")
    return _files(folder)


def _read_timelines(path: Path) -> Iterator[Timeline]:
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(
            f"{path} is not valid TOML in UTF-8: {error}. Write each value as 2025-01 = 1234.56."
        ) from None
    for level in ("agency", "source"):
        for pattern, tables in _require_table(document.pop(level, {}), f"{path}, [{level}]").items():
            for parameter, table in _require_table(tables, f'{path}, [{level}."{pattern}"]').items():
                location = f'{path}, [{level}."{pattern}".{parameter}]'
                yield _parse_timeline(parameter, level, pattern.strip().casefold(), table, location)
    for parameter, table in document.items():
        yield _parse_timeline(parameter, "general", "*", table, f"{path}, [{parameter}]")


def _require_table(value: object, location: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise UserError(f"{location}: this must be a table, with lines such as 2025-01 = 1234.56 under it.")
    return value


def _parse_timeline(parameter: str, level: Level, pattern: str, table: object, location: str) -> Timeline:
    if parameter not in PARAMETERS:
        raise UserError(
            f'{location}: there is no law table "{parameter}". {suggestion(parameter, PARAMETERS)}'
        )
    lines = _require_table(table, location)
    unconfirmed = lines.pop("unconfirmed", [])
    if not isinstance(unconfirmed, list):
        unconfirmed = [unconfirmed]
    try:
        return Timeline(
            parameter,
            level,
            pattern,
            {Month.parse(month): _parse_entry(parameter, month, value) for month, value in lines.items()},
            frozenset(Month.parse(str(month)) for month in unconfirmed),
        )
    except UserError as error:
        raise UserError(f"{location}: {error}") from None


def _parse_entry(parameter: str, month: str, value: Any) -> TimelineEntry:
    if value == "unknown":
        return "unknown"
    if value == "general":
        return "general"
    if parameter in TAXES:
        return _parse_brackets(month, value)
    if not _is_amount(value):
        raise UserError(f'{month} must be a number such as 1234.56, without quotes, or "unknown".')
    return Decimal(value)


def _parse_brackets(month: str, value: Any) -> Brackets:
    pairs = value if isinstance(value, list) else []
    if not (
        pairs
        and all(isinstance(pair, list) and len(pair) == 2 and all(map(_is_amount, pair)) for pair in pairs)
        and all(low[0] < high[0] for low, high in pairwise(pairs))
        and all(rate == 0 or 1 <= rate <= 100 for _, rate in pairs)
    ):
        raise UserError(
            f"{month} must list rising thresholds with their rates in %, such as [[0, 7.5], [1518, 9]]."
        )
    return Brackets(tuple((Decimal(threshold), Decimal(rate)) for threshold, rate in pairs))


def _is_amount(value: Any) -> bool:
    return type(value) in (int, Decimal) and Decimal(value).is_finite() and 0 <= value < AMOUNT_LIMIT
