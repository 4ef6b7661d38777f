"""Finds the rows of a matrix that are sums of others: by their account codes, or by where they stand.

A row has a series' values by period, with zero for a gap. A breakdown counts only if its sum holds.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_MAX_PARTS = 300
_MAX_TERMS_PAIRED = 12
_ROUNDING = 5e-4
"""The share of a total by which its parts may miss it, as they do when each is rounded."""
_EXACT = 1e-9
_MIN_PERIODS = 3
_RECENT_PERIODS = 36


@dataclass(frozen=True)
class Breakdown:
    total: int
    parts: dict[int, int]
    """Each part's row, with its sign."""
    basis: str
    is_difference: bool = False
    """Such a total, like net revenue, may have parts of its own as well."""


def code_parents(codes: Sequence[str]) -> dict[int, int]:
    """Each row's parent, if any. `codes` lack their trailing zeros, so that a parent's is a prefix."""
    rows_of: dict[str, list[int]] = {}
    for row, code in enumerate(codes):
        rows_of.setdefault(code, []).append(row)
    parents = {}
    for row, code in enumerate(codes):
        for end in range(len(code) - 1, 0, -1):
            if found := rows_of.get(code[:end]):
                # Several bodies may each list the account, above its own parts.
                parents[row] = max((each for each in found if each < row), default=found[0])
                break
    return parents


def find_breakdowns(
    values: Floats, parents: Mapping[int, int], is_deduction: Sequence[bool]
) -> list[Breakdown]:
    """By codes; then totals right above their parts, as in an indented list, or below; then differences."""
    # A publisher may have begun to break an account down only some years ago.
    recent = values[:, -_RECENT_PERIODS:]
    found = list(_by_codes(recent, parents, is_deduction))
    parts = {part for breakdown in found for part in breakdown.parts}
    totals = {breakdown.total for breakdown in found}
    roots = [row for row in range(len(values)) if row not in parts and recent[row].any()]
    for _ in ("above", "below"):
        stack: list[int] = []
        for row in reversed(roots):
            nearest = stack[: -_MAX_PARTS - 1 : -1]
            if row not in totals and (run := _run_that_adds_up(recent, row, nearest, is_deduction)):
                found.append(Breakdown(row, run, "sums"))
                totals.add(row)
                del stack[-len(run) :]
            stack.append(row)
        roots = stack
    tops = [row for row in roots if row not in parents]
    for at, row in enumerate(tops):
        if pair := _difference(recent, row, tops[max(0, at - _MAX_TERMS_PAIRED) : at]):
            found.append(Breakdown(row, pair, "sums", is_difference=True))
    return _without_lone_copies(found)


def _without_lone_copies(found: list[Breakdown]) -> list[Breakdown]:
    """Two equal rows are a total and its only part within a larger tree. Elsewhere they are just equal."""
    copies = [each for each in found if each.basis == "sums" and len(each.parts) == 1]
    kept = [each for each in found if each.basis != "sums" or len(each.parts) > 1]
    in_trees = {row for each in kept for row in (each.total, *each.parts)}
    while joined := [each for each in copies if not in_trees.isdisjoint((each.total, *each.parts))]:
        kept += joined
        copies = [each for each in copies if each not in joined]
        in_trees.update(row for each in joined for row in (each.total, *each.parts))
    return kept


def _by_codes(
    values: Floats, parents: Mapping[int, int], is_deduction: Sequence[bool]
) -> Iterator[Breakdown]:
    children: dict[int, list[int]] = {}
    for row, parent in parents.items():
        children.setdefault(parent, []).append(row)
    for total, parts in children.items():
        signs = _signs(values, total, parts, is_deduction)
        if values[total].any() and _errors(values[total], (signs @ values[parts])[None])[0] <= _ROUNDING:
            yield Breakdown(total, dict(zip(parts, map(int, signs), strict=True)), "codes")


def _run_that_adds_up(
    values: Floats, total: int, nearest: list[int], is_deduction: Sequence[bool]
) -> dict[int, int]:
    if not nearest:
        return {}
    signs = _signs(values, total, nearest, is_deduction)
    errors = _errors(values[total], np.cumsum(signs[:, None] * values[nearest], axis=0))
    count = int(errors.argmin()) + 1
    holds = _holds(errors[count - 1], values[total], _ROUNDING if count > 1 else _EXACT)
    return dict(zip(nearest[:count], map(int, signs), strict=False)) if holds else {}


def _difference(values: Floats, total: int, terms: list[int]) -> dict[int, int]:
    if len(terms) < 2:
        return {}
    first, second = np.array(list(combinations(terms, 2))).T
    errors = _errors(values[total], values[first] - values[second])
    best = int(errors.argmin())
    return {int(first[best]): 1, int(second[best]): -1} if _holds(errors[best], values[total], 1e-6) else {}


def _signs(values: Floats, total: int, parts: list[int], is_deduction: Sequence[bool]) -> Floats:
    """A deduction that is written as a positive number is taken off, except from a total of deductions."""
    is_taken_off = [is_deduction[row] and not is_deduction[total] and values[row].sum() > 0 for row in parts]
    return np.where(is_taken_off, -1.0, 1.0)


def _errors(total: Floats, sums: Floats) -> Floats:
    errors: Floats = abs(sums - total).sum(axis=1) / abs(total).sum()
    return errors


def _holds(error: float, total: Floats, tolerance: float) -> bool:
    """Few values agree by chance, so they must agree exactly, and fewer still must have cents."""
    if error > tolerance:
        return False
    distinct = np.unique(total[total != 0])
    has_cents = bool(((distinct % 1 != 0) & (abs(distinct) > 100)).any())
    return len(distinct) >= 2 * _MIN_PERIODS or (
        error <= _EXACT and (len(distinct) >= _MIN_PERIODS or has_cents)
    )
