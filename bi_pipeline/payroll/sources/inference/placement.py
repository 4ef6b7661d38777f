"""Gives each column of amounts its place in the payslip: by the arithmetic first, and else by its name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bi_pipeline.intake.identities import TOLERANCE, Cents
from bi_pipeline.payroll.sources.inference.amount_names import BASIC_CLASSES, INDEMNITY_CLASSES, Amount, Role
from bi_pipeline.payroll.sources.inference.arithmetic import Arithmetic, Signs, few, signed_sum


@dataclass
class Placement:
    arithmetic: Arithmetic
    signs: Signs = field(default_factory=dict)
    """For each column that is pay or holds pay, whether its values raise or lower the net."""
    outside: set[Amount] = field(default_factory=set)
    """Those that the stated net leaves out."""
    exact: set[Amount] = field(default_factory=set)
    """The totals that are the sum of their parts in all but a few rows."""
    memos: list[Amount] = field(default_factory=list)
    undecided: list[Amount] = field(default_factory=list)
    """Those of the memos that may be pay."""

    def add(self, amount: Amount, sign: int, is_outside: bool = False) -> None:
        tree = dict(self.arithmetic.descendants(amount, sign))
        self.signs |= tree
        self.outside |= set(tree) if is_outside else set()

    def add_part(self, total: Amount, part: Amount) -> None:
        self.arithmetic.parts.setdefault(total, {})[part] = 1
        self.add(part, self.signs[total], total in self.outside)

    def add_memo(self, amount: Amount) -> None:
        self.memos += [each for each, _ in self.arithmetic.descendants(amount) if each.is_money]

    def unexplained(self) -> Cents:
        """For each row that states a net, what the columns leave beyond it."""
        net = self.arithmetic.net
        if net is None:
            return np.zeros(0, np.int64)
        items = (
            sign * self.arithmetic.remainder(amount)
            for amount, sign in self.signs.items()
            if amount not in self.outside
        )
        return np.asarray(sum(items, -net.written))[[bool(text) for text in net.column.texts]]


def place(amounts: Sequence[Amount], arithmetic: Arithmetic) -> Placement:
    """Unless the net says otherwise, an earning for which the gross has room is taken to be part of it."""
    options = [_place(amounts, arithmetic, nests) for nests in (True, False)[: 2 - bool(arithmetic.terms)]]
    excess = [int((option.unexplained() < -TOLERANCE).sum()) for option in options]
    is_second = excess[0] > few(len(options[0].unexplained())) and 2 * excess[-1] < excess[0]
    return options[is_second]


def _place(amounts: Sequence[Amount], found: Arithmetic, nests: bool) -> Placement:
    parts = {total: dict(signs) for total, signs in found.parts.items()}
    placement = Placement(replace(found, parts=parts))
    for total in parts:
        rest = found.remainder(total)
        if (np.abs(rest) > TOLERANCE).sum() <= few(len(rest)):
            placement.exact.add(total)
    roots = sorted(found.roots(amounts), key=lambda each: (not each.is_total, -each.size))
    for root in roots:
        if root in found.apart:
            placement.add(root, found.apart[root], is_outside=True)
        elif found.terms:
            _place_by_net(placement, root)
        elif root is _top(found, roots, 1) or root is _top(found, roots, -1):
            placement.add(root, -1 if found.side(root) < 0 else 1)
    for root in roots:
        if root in placement.signs or not root.is_money:
            continue
        if root.size:
            _place_by_name(placement, root, amounts, nests)
        else:
            _place_empty(placement, root, amounts)
    return placement


def _place_by_net(placement: Placement, root: Amount) -> None:
    found = placement.arithmetic
    tree = dict(found.descendants(root))
    if inside := [amount for amount in tree if amount in found.terms]:
        placement.add(root, found.terms[inside[0]] * tree[inside[0]])
        if root not in found.terms:
            placement.outside |= {
                each for each in tree if each not in found.terms and each not in found.parts
            }


def _top(found: Arithmetic, roots: Sequence[Amount], side: int) -> Amount | None:
    """The column that is the total of a side, by its name and its size."""
    own = [
        each for each in roots if each.size and each.role not in (Role.NET, Role.REFERENCE) and each.is_money
    ]
    own = [each for each in own if (found.side(each) < 0) == (side < 0)]
    if side > 0 and (gross := [each for each in own if each.role is Role.GROSS]):
        return max(gross, key=lambda each: each.size)
    largest = max(own, key=lambda each: each.size, default=None)
    if largest is None or (len(own) == 1 and side > 0):
        return largest
    has_basic_pay = any(each.item_class in BASIC_CLASSES for each in own if each is not largest)
    is_total = largest.is_total and (side < 0 or largest.item_class in ("unknown", *BASIC_CLASSES))
    return largest if is_total or (largest.is_generic and (side < 0 or has_basic_pay)) else None


def _place_by_name(placement: Placement, amount: Amount, amounts: Sequence[Amount], nests: bool) -> None:
    found, side = placement.arithmetic, placement.arithmetic.side(amount)
    is_basic = amount.item_class in BASIC_CLASSES
    total = _container(placement, amount, side or 1) if nests or side <= 0 or is_basic else None
    has_gross = any(sign > 0 and (each.is_total or each.is_generic) for each, sign in placement.signs.items())
    if (
        amount.role in (Role.NET, Role.REFERENCE)
        or _is_copy(placement, amount)
        or _is_paid_elsewhere(amount, amounts)
    ):
        placement.add_memo(amount)
    elif side and total and not _is_indemnity_after_net(amount, amounts, found.net):
        placement.add_part(total, amount)
    elif not side:
        placement.add_memo(amount)
        if not (total or _container(placement, amount, -1)):
            placement.undecided.append(amount)
    elif amount.role is Role.GROSS or (is_basic and (found.terms or has_gross)):
        placement.add_memo(amount)
        if amount.role is Role.GROSS and not found.terms:
            placement.undecided.append(amount)
    elif side < 0 and _is_information(placement, amount):
        placement.add_memo(amount)
    else:
        is_outside = _is_indemnity_after_net(amount, amounts, found.net) or _net_holds_without(
            placement, amount
        )
        placement.add(amount, -side if amount.is_negative and side > 0 else side, is_outside)


def _place_empty(placement: Placement, amount: Amount, amounts: Sequence[Amount]) -> None:
    """A rubric that nobody had this month goes where its neighbours are."""
    found = placement.arithmetic
    if amount.role is not Role.RUBRIC or _is_paid_elsewhere(amount, amounts):
        return
    for total in sorted(
        (each for each in placement.signs if each in found.parts), key=lambda each: each.size
    ):
        positions = [total.position, *(part.position for part in found.parts[total])]
        side = placement.signs[total]
        if min(positions) - 1 <= amount.position <= max(positions) + 1 and amount.side == side:
            placement.add_part(total, amount)
            return
    if amount.side:
        placement.add(amount, amount.side, found.net is not None and amount.position > found.net.position)


def _container(placement: Placement, amount: Amount, side: int) -> Amount | None:
    """The smallest placed column that has room for this one, and is a total or often equals it."""
    paid = amount.values != 0
    for total in sorted(placement.signs, key=lambda each: each.size):
        if placement.signs[total] != side or (amount.is_negative and side > 0):
            continue
        room = placement.arithmetic.remainder(total)[paid] - amount.values[paid]
        is_often_equal = (np.abs(room) <= TOLERANCE).mean() > 0.3 and paid.sum() > 2
        has_basic_pay = amount.item_class in BASIC_CLASSES or side < 0 or total in placement.arithmetic.parts
        may_hold = total.is_total or (total.is_generic and has_basic_pay) or is_often_equal
        if may_hold and (room < -TOLERANCE).sum() <= paid.sum() // 50:
            return total
    return None


def _is_copy(placement: Placement, amount: Amount) -> bool:
    paid = amount.values != 0
    return any(
        (np.abs(each.values - amount.values)[paid | (each.values != 0)] <= TOLERANCE).mean() > 0.8
        for each in placement.signs
        if each.size and not (each.is_total or each.is_generic)
    )


def _is_paid_elsewhere(amount: Amount, amounts: Sequence[Amount]) -> bool:
    """The CNJ's model ends with pay from the home agency and per diems, which are not on this payroll."""
    has_home_pay = any(each.item_class == "other_agency_pay" for each in amounts)
    return has_home_pay and (amount.item_class == "other_agency_pay" or amount.column.is_named("diarias?"))


def _is_indemnity_after_net(amount: Amount, amounts: Sequence[Amount], net: Amount | None) -> bool:
    """Such a column is usually paid apart. It is not if the gross is broken down there."""
    after = [each for each in amounts if net and each.position > net.position and each.side]
    is_breakdown = any(each.item_class in BASIC_CLASSES or each.role is Role.GROSS for each in after)
    return amount in after and amount.item_class in INDEMNITY_CLASSES and not is_breakdown


def _is_information(placement: Placement, deduction: Amount) -> bool:
    """Whether a column named like a deduction is none: it exceeds the pay, or was not subtracted."""
    found = placement.arithmetic
    if _net_holds_without(placement, deduction):
        is_before_net = found.net is not None and deduction.position < found.net.position
        return is_before_net or "ceiling" in deduction.item_class
    earnings = {each: 1 for each in found.roots(list(placement.signs)) if placement.signs[each] > 0}
    gross = signed_sum(earnings, len(deduction.values))
    return bool(earnings) and (deduction.values > gross).mean() > 0.5


def _net_holds_without(placement: Placement, amount: Amount) -> bool:
    found = placement.arithmetic
    if found.net is None or not found.terms:
        return False
    holds = np.abs(found.net.written - signed_sum(found.terms, len(amount.values))) <= TOLERANCE
    return bool(holds[amount.values != 0].mean() >= 0.5)
