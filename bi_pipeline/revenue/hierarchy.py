"""Which series are totals of which: as the files show, as the settings declare, and as the names imply."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.revenue.series import Floats, Series

TOTAL, SEPARATOR = "Total", " / "
# A total that is a series must be this close to the sum of its parts, over its last twelve periods.
TOLERANCE = 0.01
# A series that has this share of its periods is regular. It may be this many periods late before it counts
# as ended; one that is not regular, a whole year.
REGULAR_SHARE, LATE_PERIODS, SILENT_PERIODS = 0.75, 3, 12
# A total is unknown in a period whose missing parts usually make this share of it.
MAX_MISSING_SHARE = 0.02

Parts = Mapping[str, int]
"""Each part's sign."""
Breakdowns = dict[str, list[Parts]]


@dataclass(frozen=True)
class Hierarchy:
    breakdowns: Mapping[str, Sequence[Parts]] = field(default_factory=dict)
    """Each total as a sum of series that are not totals, in one way or in several."""
    notes: Sequence[str] = ()

    def parts(self, name: str) -> Parts:
        """A series that is no total is its own only part."""
        return self.breakdowns[name][0] if name in self.breakdowns else {name: 1}

    @property
    def all_parts(self) -> set[str]:
        return {name for ways in self.breakdowns.values() for parts in ways for name in parts}


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """`*` stands for any text."""
    if pattern in names:
        return [pattern]
    expression = re.compile(".*".join(map(re.escape, pattern.split("*"))), re.DOTALL)
    return [name for name in names if expression.fullmatch(name)]


def no_match(subject: str, pattern: str, names: Collection[str]) -> str:
    hint = suggestion(pattern, names) if names else ""
    return f'{subject} "{pattern}" matches no series. {hint if len(hint) < 300 else ""}'.strip()


def build_hierarchy(
    batch: Sequence[Series],
    from_files: Iterable[tuple[str, str, str, int]],
    declared: Mapping[str, Sequence[str]],
    add_totals: bool,
) -> Hierarchy:
    """`from_files` are the total, dimension, part and sign of the rows of `revenue_parts`."""
    series, notes = {each.name: each for each in batch}, []
    dimensions: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for total, dimension, part, sign in from_files:
        dimensions[total, dimension][part] = sign
    direct: Breakdowns = defaultdict(list)
    for (total, _), parts in dimensions.items():
        direct[total].append(parts)

    for total, patterns in declared.items():
        names = [name for name in series if name != total]
        found = {each: [each] if each in {*direct, *declared} else matching(each, names) for each in patterns}
        notes += [no_match(f'In the total "{total}",', each, names) for each in patterns if not found[each]]
        direct[total] = [dict.fromkeys((name for each in found.values() for name in each), 1)]
    if add_totals:
        direct |= _implied_by_names(series, direct)

    breakdowns: Breakdowns = {}
    wanted = [total for total in direct if add_totals or total in series or total in declared]
    for total in wanted:
        _resolve(total, direct, series, breakdowns, ())
    notes += _left_out([total for total in wanted if total in series and not breakdowns[total]])
    return Hierarchy({total: breakdowns[total] for total in wanted if breakdowns[total]}, notes)


def _implied_by_names(series: Collection[str], direct: Breakdowns) -> Breakdowns:
    """`Total`, `A / Total` and `Total / B`. A series inside another counts only through that one."""
    inside, pending = set[str](), [total for total in direct if total in series]
    while pending:
        new = {part for parts in direct.get(pending.pop(), ()) for part in parts} - inside
        inside |= new
        pending += new
    members: dict[str, dict[str, int]] = defaultdict(dict)
    for name in series:
        first, separator, second = name.partition(SEPARATOR)
        if TOTAL in (first, second):
            continue
        if name not in inside:
            members[TOTAL][name] = 1
        if separator:
            members[f"{TOTAL}{SEPARATOR}{second}"][name] = 1
        if separator and name not in inside:
            members[f"{first}{SEPARATOR}{TOTAL}"][name] = 1
    return {total: [parts] for total, parts in members.items() if not (total in series and total in direct)}


def _resolve(
    total: str, direct: Breakdowns, series: Mapping[str, Series], resolved: Breakdowns, above: tuple[str, ...]
) -> None:
    """Enter the total's breakdowns into series that are no totals, less those that do not add up to it."""
    if total in above:
        raise UserError(f'The total "{total}" is a part of itself. Mend revenue.totals in settings.toml.')
    if total in resolved:
        return
    ways: list[Parts] = []
    for parts in direct.get(total, ()):
        signs: dict[str, int] = defaultdict(int)
        for part, sign in parts.items():
            _resolve(part, direct, series, resolved, (*above, total))
            for name, inner in (resolved[part][0] if resolved[part] else {part: 1}).items():
                signs[name] += sign * inner
        # A part that a pattern names both by itself and through its total counts once.
        flat = {name: int(np.sign(sign)) for name, sign in signs.items() if sign and name in series}
        if len({series[name].frequency for name in flat}) > 1:
            raise UserError(f'"{total}" would add up years, months or days. Give each kind its own file.')
        if flat and flat not in ways and (total not in series or _adds_up(series[total], flat, series)):
            ways.append(flat)
    resolved[total] = ways


def _adds_up(total: Series, parts: Parts, series: Mapping[str, Series]) -> bool:
    seen = total.periods[total.observed][-12:]
    if not len(seen):
        return False
    stated = total.between(int(seen[0]), int(seen[-1]))
    summed = sum(
        sign * np.nan_to_num(series[name].between(stated.start, stated.end).values)
        for name, sign in parts.items()
    )
    return bool(np.nansum(np.abs(stated.values - summed)) <= TOLERANCE * np.nansum(np.abs(stated.values)))


def _left_out(totals: Sequence[str]) -> list[str]:
    if not totals:
        return []
    others = f" So are {len(totals) - 1:,} more." if len(totals) > 1 else ""
    return [f'"{totals[0]}" is not the sum of its parts of late, so it is forecast by itself.{others}']


def added_totals(batch: Sequence[Series], hierarchy: Hierarchy) -> list[Series]:
    """The totals that are not among the series, up to the latest end of any part."""
    series = {each.name: each for each in batch}
    names = sorted(hierarchy.breakdowns.keys() - series.keys())
    parts = [series[name] for name in sorted({part for name in names for part in hierarchy.parts(name)})]
    if not parts:
        return []
    start, end = min(each.start for each in parts), max(each.end for each in parts)
    values = np.array([each.between(start, end).values for each in parts])
    missing, rows = np.array([_unreported(row) for row in values]), {s.name: at for at, s in enumerate(parts)}
    totals = []
    for name in names:
        signs = hierarchy.parts(name)
        own = [rows[part] for part in signs]
        total = np.array(list(signs.values())) @ np.nan_to_num(values[own])
        is_known = ~np.isnan(values[own]).all(axis=0)
        is_known &= missing[own].sum(axis=0) <= MAX_MISSING_SHARE * np.nansum(np.abs(values[own]), axis=0)
        first = int(np.argmax(is_known))
        frequency = parts[own[0]].frequency
        totals.append(Series(name, start + first, np.where(is_known, total, np.nan)[first:], frequency))
    return totals


def _unreported(values: Floats) -> Floats:
    """The likely size of each value that a regular series lacks for a short while; 0 in other periods."""
    seen, sizes = np.flatnonzero(~np.isnan(values)), np.zeros(len(values))
    if len(seen) and len(seen) >= REGULAR_SHARE * (seen[-1] - seen[0] + 1):
        gaps = np.diff(seen, append=len(values)) - 1
        is_short = (gaps > 0) & (gaps <= LATE_PERIODS)
        for last, gap in zip(seen[is_short], gaps[is_short], strict=True):
            sizes[last + 1 : last + 1 + gap] = abs(values[last])
    return sizes


def presences(batch: Sequence[Series]) -> dict[str, float]:
    """The share of coming periods in which each series will count towards a total: 0 if it has ended.

    A model takes a gap as missing, and a sum as nothing. Periods that no series has do not count.
    """
    end = max(each.end for each in batch)
    seen = np.array([each.between(end - 2 * SILENT_PERIODS + 1, end).observed for each in batch])
    shares = {}
    for each, row in zip(batch, seen[:, seen.any(axis=0)], strict=True):
        at = np.flatnonzero(row)
        silence = len(row) - 1 - at[-1] if len(at) else np.inf
        span = row if each.start <= end - 2 * SILENT_PERIODS or not len(at) else row[at[0] :]
        if silence > SILENT_PERIODS:
            shares[each.name] = 0.0
        elif len(at) >= REGULAR_SHARE * (len(span) - silence):
            shares[each.name] = float(silence <= LATE_PERIODS)
        else:
            shares[each.name] = float(span.mean())
    return shares
