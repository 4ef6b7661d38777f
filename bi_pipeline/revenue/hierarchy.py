"""Which series are totals of which: as the files show, as the settings declare, and as the names imply."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.revenue.series import Series

TOTAL, SEPARATOR = "Total", " / "
# A total that is a series must be this close to the sum of its parts, over its last few periods.
TOLERANCE, CHECKED_PERIODS = 0.01, 3

_CODE = re.compile(r"[0-9]+(\.[0-9]+)*")
_OF_WHICH = re.compile(r"\b(d/q|d[ao]s? qua(l|is)|of which)\b", re.IGNORECASE)

Parts = Mapping[str, int]
"""Each part's sign."""
Breakdowns = dict[str, list[Parts]]


@dataclass(frozen=True)
class Hierarchy:
    breakdowns: Mapping[str, Sequence[Parts]] = field(default_factory=dict)
    """Each total as a sum of series that are not totals, in one way or in several."""
    in_files: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The parts that the files give for each total, down to those that are no totals, received or not."""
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
    in_files = {total: _descendants(total, direct) - direct.keys() for total in direct}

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
    return Hierarchy({total: breakdowns[total] for total in wanted if breakdowns[total]}, in_files, notes)


def _implied_by_names(series: Collection[str], direct: Breakdowns) -> Breakdowns:
    """`Total`, `A / Total` and `Total / B`. A series that is inside another counts only through that one."""
    inside = {total: _descendants(total, direct) for total in direct if total in series}
    placed = {part for ways in direct.values() for parts in ways for part in parts}
    groups: dict[str, list[str]] = defaultdict(list)
    for name in _without_memo_rows(series, placed) if inside else series:
        first, separator, second = name.partition(SEPARATOR)
        if TOTAL in (first, second):
            continue
        groups[TOTAL].append(name)
        # A longer name is a path through a tree, where the file says which.
        if separator and not (SEPARATOR in second and name in placed):
            groups[f"{first}{SEPARATOR}{TOTAL}"].append(name)
            groups[f"{TOTAL}{SEPARATOR}{second}"].append(name)
    implied: Breakdowns = {}
    for total, names in groups.items():
        counted = set[str]().union(*(inside.get(name, ()) for name in names))
        if total not in inside:
            implied[total] = [{name: 1 for name in names if name not in counted}]
    return implied


def _descendants(total: str, direct: Breakdowns) -> set[str]:
    found, pending = set[str](), [total]
    while pending:
        new = {part for parts in direct.get(pending.pop(), ()) for part in parts} - found
        found |= new
        pending += new
    return found


def _without_memo_rows(series: Collection[str], placed: Collection[str]) -> list[str]:
    """A row in no breakdown that says "of which", or whose code is under another's, repeats money."""
    codes = {name: found[0] for name in series if (found := _CODE.match(name))}
    known = set(codes.values())
    return [
        name
        for name in series
        if name in placed or not (_OF_WHICH.search(name) or codes.get(name, "").rpartition(".")[0] in known)
    ]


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
    seen = total.periods[total.observed][-CHECKED_PERIODS:]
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
