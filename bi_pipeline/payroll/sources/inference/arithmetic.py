"""Finds the identities among a wide payroll's amounts: its subtotals, and how they give the net."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bi_pipeline.intake.identities import Cents, Identity, find_identity
from bi_pipeline.payroll.sources.inference.amount_names import Amount, Role

PROOF = 0.6
"""Sums do not agree to the cent by chance, so an identity that holds in this share of the rows is real."""

_MAX_UNNAMED_TOTALS = 25
_MAX_UNNAMED_NETS = 6

Signs = dict[Amount, int]


@dataclass
class Arithmetic:
    parts: dict[Amount, Signs] = field(default_factory=dict)
    """For each subtotal, the columns that it adds or subtracts. A column is part of at most one."""
    net: Amount | None = None
    terms: Signs = field(default_factory=dict)
    """The columns that give the net. Empty if none do."""
    share: float = 0.0
    """The share of the rows in which they do."""
    apart: Signs = field(default_factory=dict)
    """The columns that give another net, such as that of the 13th salary."""

    @property
    def turnover(self) -> int:
        return sum(term.size for term in self.terms)

    def roots(self, amounts: Sequence[Amount]) -> list[Amount]:
        """Those that are neither the net nor part of a subtotal."""
        taken = {self.net, *(part for parts in self.parts.values() for part in parts)}
        return [amount for amount in amounts if amount not in taken]

    def descendants(self, amount: Amount, sign: int = 1) -> Iterator[tuple[Amount, int]]:
        """The column and all that it is made of, each with its sign in it."""
        yield amount, sign
        for part, own in self.parts.get(amount, {}).items():
            yield from self.descendants(part, sign * own)

    def side(self, amount: Amount) -> int:
        """The side that its name suggests, or else the names of its parts."""
        votes = sum(part.side * sign for part, sign in self.descendants(amount))
        return amount.side or int(np.sign(votes)) or -amount.is_negative

    def remainder(self, total: Amount) -> Cents:
        return total.values - signed_sum(self.parts.get(total, {}), len(total.values))


def signed_sum(signs: Mapping[Amount, int], rows: int) -> Cents:
    return sum((sign * amount.values for amount, sign in signs.items()), np.zeros(rows, np.int64))


def few(rows: int) -> int:
    """How many of so many rows may be really wrong, rather than a sign of another layout."""
    return max(rows // 20, (rows > 3) + (rows > 11))


def find_arithmetic(amounts: Sequence[Amount]) -> Arithmetic:
    """`amounts` are the columns that are not all zeros."""
    named = [amount for amount in amounts if amount.role is Role.NET]
    tried = [_with_net(amounts, net) for net in named]
    if proved := [each for each in tried if each.terms]:
        # Of a net after taxes and a net after loans too, the second is what was paid.
        best = max(proved, key=lambda each: (each.share > 0.9, each.turnover))
        for other in proved:
            best.apart |= other.terms if best.terms.keys().isdisjoint(other.terms) else {}
        return best
    for net in _unnamed_nets(amounts, bool(named)):
        found = _with_net(amounts, net)
        if found.share > 0.8 and _is_like_a_net(found, net):
            return found
    return max(tried, key=lambda each: each.net.size if each.net else 0, default=None) or _with_net(
        amounts, None
    )


def _unnamed_nets(amounts: Sequence[Amount], is_one_named: bool) -> list[Amount]:
    """Large columns, from the right, that are the difference of others."""
    largest = max((amount.size for amount in amounts if amount.is_money), default=0)
    candidates = [
        amount
        for amount in reversed(amounts)
        if amount.is_money and amount.role is not Role.NET and 3 * amount.size > largest >= amount.size
        if amount.side >= 0 and (is_one_named or not amount.side or amount.is_generic or amount.is_total)
    ]
    return [amount for amount in candidates if amount.size < largest or len(amounts) > 2][:_MAX_UNNAMED_NETS]


def _is_like_a_net(found: Arithmetic, net: Amount) -> bool:
    """Any part of a total is that total less the other parts. A net is not: it follows what it comes from."""
    sides = {found.side(term) for term, sign in found.terms.items() if sign < 0}
    is_last = all(term.position < net.position for term, sign in found.terms.items() if sign > 0)
    is_mostly_deductions = (
        sum(found.side(term) * term.size for term, sign in found.terms.items() if sign < 0) < 0
    )
    return is_mostly_deductions or (sides == {0} and is_last and not net.side)


def _with_net(amounts: Sequence[Amount], net: Amount | None) -> Arithmetic:
    found, is_named = Arithmetic(net=net), net is None or net.role is Role.NET
    others = [each for each in amounts if each is not net and (each.role is not Role.NET or not is_named)]
    _add_subtotals(found, others)
    if net is None:
        return found
    rows = np.array([bool(text) for text in net.column.texts])
    roots = found.roots(others)
    # A net may leave out a part of the gross, so it is also tried on the parts.
    for terms in (roots, [each for each in others if each not in found.parts]):
        has_gross = any(term.role is Role.GROSS for term in terms)
        prior = [_net_prior(found, term, terms, has_gross) for term in terms]
        identity = _fit(net.written, terms, prior, [-1] * len(terms), rows)
        signs = _signs(terms, identity)
        is_reversed = (
            len(signs) > 1
            and all(sign > 0 for sign in signs.values())
            and any(found.side(term) < 0 and (term.is_generic or term.is_total) for term in signs)
        )
        if identity.share >= PROOF and identity.share > found.share + 0.02 and not is_reversed:
            found.terms, found.share = signs, identity.share
        if found.share > 0.98 or not found.parts:
            break
    return found


def _net_prior(found: Arithmetic, term: Amount, terms: Sequence[Amount], has_gross: bool) -> int:
    side = found.side(term)
    if term.role is Role.REFERENCE or (side > 0 and has_gross and term.role is not Role.GROSS):
        return 0
    has_total = any(each.is_total and found.side(each) < 0 for each in terms)
    return 0 if side < 0 and has_total and not term.is_total else side


def _add_subtotals(found: Arithmetic, amounts: Sequence[Amount]) -> None:
    """From the smallest column up, so that a subtotal is known before the total that holds it."""
    by_size = sorted(amounts, key=lambda each: (each.size, each.is_total, each.is_generic))
    largest = by_size[-_MAX_UNNAMED_TOTALS:]
    for total in by_size:
        if total.role is Role.REFERENCE or not total.is_money or not (total.is_total or total in largest):
            continue
        free = found.roots(amounts)
        if total in free and (parts := _parts(found, total, [each for each in free if each is not total])):
            found.parts[total] = parts


def _parts(found: Arithmetic, total: Amount, free: Sequence[Amount]) -> Signs:
    is_named = total.is_total or total.is_generic
    # A gross may be stated after the ceiling cut, and a column of negative amounts may lower any total.
    may_lower = {each: each.is_negative or (total.role is Role.GROSS and each.side < 0) for each in free}
    free = [
        each
        for each in free
        if each.size <= 1.2 * total.size and (total.is_total or each.role is not Role.GROSS)
    ]
    prior = [int(each.role is not Role.REFERENCE and found.side(each) == total.side != 0) for each in free]
    identity = _fit(total.values, free, prior, [-may_lower[each] for each in free], slice(None))
    parts = _signs(free, identity)
    if total.side >= 0 and _is_net_plus_deductions(found, total, parts):
        return {}
    misses = identity.rows - identity.holds
    if is_named and len(parts) == 1:
        return parts if total.is_total and misses <= few(identity.rows) else {}
    if is_named:
        return parts if identity.share >= PROOF else {}
    summed = int(((np.array([part.values != 0 for part in parts]).sum(axis=0)) > 1).sum()) if parts else 0
    return parts if summed > max(misses, 1) and misses <= 2 * few(identity.rows) else {}


def _is_net_plus_deductions(found: Arithmetic, total: Amount, parts: Signs) -> bool:
    added = [part for part, sign in parts.items() if sign > 0]
    kept = [part for part in added if found.side(part) >= 0]
    return len(kept) == 1 < len(added) and (
        kept[0].position > total.position or kept[0].is_total or not kept[0].side
    )


def _fit(
    target: Cents,
    terms: Sequence[Amount],
    prior: Sequence[int],
    lowest: Sequence[int],
    rows: slice | NDArray[np.bool_],
) -> Identity:
    columns = np.array([term.values for term in terms], np.int64).reshape(len(terms), len(target)).T
    return find_identity(target[rows], columns[rows], np.array(prior, np.int64), np.array(lowest, np.int64))


def _signs(terms: Sequence[Amount], identity: Identity) -> Signs:
    """Without two equal columns of one side, of which one is subtracted only to undo the other."""
    signs = {term: int(sign) for term, sign in zip(terms, identity.signs, strict=True) if sign}
    for one, other in combinations(list(signs), 2):
        is_undone = one.side == other.side and signs.get(one, 0) * signs.get(other, 0) < 0
        if is_undone and np.array_equal(one.values, other.values):
            del signs[one], signs[other]
    return signs
