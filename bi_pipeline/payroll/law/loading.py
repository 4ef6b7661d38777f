"""Loading the built-in law tables and the user's overrides from TOML files."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.intake.names import unaccented
from bi_pipeline.month import Month
from bi_pipeline.payroll.law.tables import PARAMETERS, TAXES, Brackets, Law, Level, Timeline, TimelineEntry
from bi_pipeline.settings.audit import Body

BUILT_IN_FOLDER = Path(__file__).parent
AMOUNT_LIMIT = 10**9

_BODY_FILES = {
    "federal": ["union.toml"],
    "state": ["local.toml", "attorneys.toml"],
    "state_court": ["local.toml", "court_staff.toml"],
    "town": ["local.toml", "attorneys.toml"],
}


def load_law(folder: Path | None = None, body: Body | None = None) -> Law:
    """The built-in tables for a kind of body, overridden month by month by those in `folder`."""
    built_in = list(_read_timelines(BUILT_IN_FOLDER / "federal.toml"))
    if body:
        built_in += _body_timelines(body)
    merged = {
        _key(each): replace(each, presumed=frozenset(each.entries)) if each.level == "general" else each
        for each in built_in
    }
    for path in _user_files(folder) if folder else []:
        for timeline in _read_timelines(path):
            if old := merged.pop(_key(timeline), None):
                timeline = replace(
                    timeline,
                    entries={**old.entries, **timeline.entries},
                    presumed=old.presumed - set(timeline.entries),
                    unconfirmed=old.unconfirmed - set(timeline.entries) | timeline.unconfirmed,
                    until=timeline.until or old.until,
                )
            merged[_key(timeline)] = timeline
    latest_first = list(merged.values())[::-1]
    return Law(tuple(sorted(latest_first, key=_precedence)), body)


def _body_timelines(body: Body) -> list[Timeline]:
    """The tables that take the place of the federal ones, or add to them, for a kind of body."""
    return [each for name in _BODY_FILES[body] for each in _read_timelines(BUILT_IN_FOLDER / "bodies" / name)]


def _key(timeline: Timeline) -> tuple[str, ...]:
    return timeline.parameter, timeline.level, timeline.pattern, timeline.post


def _precedence(timeline: Timeline) -> tuple[int, bool, bool]:
    """Agency before source before general; within a level, an exact name before a wildcard."""
    pattern, post = (any(mark in text for mark in "*?[") for text in (timeline.pattern, timeline.post))
    return get_args(Level).index(timeline.level), pattern, post


def _files(folder: Path, pattern: str = "*.[tT][oO][mM][lL]") -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.is_file() and not path.name.startswith("."))


def _user_files(folder: Path) -> list[Path]:
    # A table that is silently ignored would leave the user trusting amounts that were never applied.
    for path in _files(folder, "*.csv") + _files(folder, "*.xlsx"):
        raise UserError(f"{path}: law tables are TOML files. Rewrite it as docs/law.md shows, or move it.")
    return _files(folder)


def _read_timelines(path: Path) -> Iterator[Timeline]:
    try:
        document = tomllib.loads(read_user_text(path), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise UserError(
            f"{path} is not valid TOML: {error}. Write each value as 2025-01 = 1234.56."
        ) from None
    for level in ("agency", "source"):
        for pattern, tables in _require_table(document.pop(level, {}), f"{path}, [{level}]").items():
            section = f'{path}, [{level}."{pattern}"'
            own = _require_table(tables, f"{section}]")
            yield from _parse_section(own, level, pattern.strip().casefold(), f"{section}.")
    yield from _parse_section(document, "general", "*", f"{path}, [")


def _parse_section(tables: dict[str, Any], level: Level, pattern: str, prefix: str) -> Iterator[Timeline]:
    """The tables of one agency, one source or everyone. `prefix` starts their location in a message."""
    for post, own in _require_table(tables.pop("post", {}), f"{prefix}post]").items():
        for parameter, table in _require_table(own, f'{prefix}post."{post}"]').items():
            location = f'{prefix}post."{post}".{parameter}]'
            if parameter in TAXES or not post.strip():
                raise UserError(f"{location}: name a post, and an amount such as the ceiling, not a tax.")
            timeline = _parse_timeline(parameter, level, pattern, table, location)
            yield replace(timeline, post=unaccented(post.strip()))
    for parameter, table in tables.items():
        yield _parse_timeline(parameter, level, pattern, table, f"{prefix}{parameter}]")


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
    until, unconfirmed = lines.pop("until", None), lines.pop("unconfirmed", [])
    if not isinstance(unconfirmed, list):
        unconfirmed = [unconfirmed]
    try:
        return Timeline(
            parameter,
            level,
            pattern,
            {Month.parse(month): _parse_entry(parameter, month, value) for month, value in lines.items()},
            frozenset(Month.parse(str(month)) for month in unconfirmed),
            until=None if until is None else Month.parse(str(until)),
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
    if isinstance(value, dict) and list(value) == ["whole_base"]:
        return replace(_parse_brackets(month, value["whole_base"]), whole_base=True)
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
