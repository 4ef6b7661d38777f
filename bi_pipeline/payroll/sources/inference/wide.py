"""Infers the amounts of a wide table's layout: which columns are earnings, deductions, totals and memos."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bi_pipeline.intake.identities import TOLERANCE
from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.sources.inference.amount_names import BASIC_CLASSES, Amount, Role, listed, name_side
from bi_pipeline.payroll.sources.inference.arithmetic import few, find_arithmetic
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.placement import Placement, place

_HEADING_CLASSES = ("occasional", "indemnity", "back_pay")
_CNJ_PERSONAL = "(direitos|vantagens)_pessoais"
"""In the CNJ's models this column holds the abono de permanência too, so it is not all regular pay."""


def infer_wide(amounts: Sequence[Amount]) -> Draft:
    placement = place(amounts, find_arithmetic([amount for amount in amounts if amount.size]))
    values: dict[str, Any] = {}
    if unsigned := _with_one_sign(amounts):
        other = place(unsigned, find_arithmetic([amount for amount in unsigned if amount.size]))
        if other.arithmetic.share > placement.arithmetic.share or not placement.arithmetic.terms:
            placement, values = other, {"deduction_sign": "by_payslip"}
    guess = _guess_gross(placement)
    draft = Draft(values | _sections(placement))
    if guess:
        draft.questions.append(
            f'Is "{guess.name}" the gross? No sum or name says which columns are pay, and it is the largest.'
        )
    if net := placement.arithmetic.net:
        draft.facts["stated_net"] = net.name
        _explain_net(draft, placement, net)
    else:
        _explain_without_net(draft, placement)
    if placement.undecided:
        draft.questions.append(
            f"Is {listed(placement.undecided)} pay? No total or net of the file holds it, and its name does "
            "not say. The draft keeps it as a memo; if it is pay, move it under [income] or [deductions]."
        )
    return draft


def _guess_gross(placement: Placement) -> Amount | None:
    """If nothing is known to be an earning, take the largest memo for one."""
    candidates = [each for each in placement.memos if each.role is not Role.NET and each.side >= 0]
    if not candidates or any(sign > 0 and each.size for each, sign in placement.signs.items()):
        return None
    guess = max(candidates, key=lambda each: each.size)
    placement.add(guess, 1)
    placement.memos = [each for each in placement.memos if each not in placement.signs]
    placement.undecided = [each for each in placement.undecided if each not in placement.signs]
    return guess


def is_breakdown(amounts: Sequence[Amount]) -> bool:
    """Whether a table has only such amounts as come on top of a salary, or only deductions."""
    money = [amount for amount in amounts if amount.is_money]
    is_payroll = any(
        amount.role in (Role.NET, Role.GROSS)
        or (amount.side >= 0 and (amount.is_generic or amount.item_class in BASIC_CLASSES))
        for amount in money
    )
    sides = {amount.side for amount in money if amount.size} - {0}
    return not is_payroll and len(sides) == 1 and any(amount.item_class != UNKNOWN for amount in money)


def infer_breakdown(amounts: Sequence[Amount]) -> Draft:
    """Each column with the item that the table says it is part of: that of the next total, or its heading."""
    money = [amount for amount in amounts if amount.is_money]
    parts = [amount for amount in money if not amount.is_total] or money
    income = {}
    for amount in parts:
        totals = [each.name for each in money if each not in parts and each.position > amount.position]
        subject = next(iter([*totals, *reversed(amount.column.headings)]), "")
        is_negated = amount.is_negative and amount.side <= 0
        income[amount.name] = _entry({"part_of": subject, "negated": is_negated})
    memos = [amount.name for amount in money if amount not in parts]
    return Draft({"breakdown": True, **({"memos": memos} if memos else {}), "income": income})


def _with_one_sign(amounts: Sequence[Amount]) -> list[Amount]:
    """The columns with deductions made positive, if some rows write them all as negative and others not.

    Empty if not. A refund is told from that by being one deduction among others, or having no earnings.
    """
    deductions = [each for each in amounts if each.side < 0 and each.size and each.role is not Role.REFERENCE]
    if not deductions:
        return []
    signs = np.sign([each.written for each in deductions])
    is_paid = sum(each.written for each in amounts if each.side > 0) > 0
    is_negative, is_positive = ((sign * signs).sum(axis=0) >= min(2, len(signs)) for sign in (-1, 1))
    least = 1 if len(signs) > 1 else few(signs.shape[1]) + 1
    if min((is_negative & is_paid).sum(), (is_positive & is_paid).sum()) < least:
        return []
    flips = np.where(sum(each.written for each in deductions) < 0, -1, 1)
    return [replace(each, written=flips * each.written) if each in deductions else each for each in amounts]


def _sections(placement: Placement) -> dict[str, Any]:
    parts = placement.arithmetic.parts
    sides = {
        amount: _side(placement, amount) for amount in sorted(placement.signs, key=lambda each: each.position)
    }
    negated = {
        amount
        for amount, side in sides.items()
        if amount.size and (placement.signs[amount] == side) == amount.is_negative
    }
    deductions = {amount for amount, side in sides.items() if side < 0 and amount.size}
    if deductions <= negated and all(amount.is_negative for amount in deductions):
        negated -= deductions  # The reader takes the sign that most deductions have for the usual one.
    sections: dict[str, Any] = {"income": {}, "deductions": {}}
    for amount, side in sides.items():
        sections["income" if side > 0 else "deductions"][amount.name] = _entry(
            {
                "class": _class(amount, side, sides, list(parts.get(amount, ()))),
                "includes": [
                    part.name for part in sorted(parts.get(amount, ()), key=lambda each: each.position)
                ],
                "never_negative": amount in placement.exact and _is_rarely_short(placement, amount),
                "negated": amount in negated,
                "outside_stated_net": amount in placement.outside,
            }
        )
    memos = [amount.name for amount in sorted(placement.memos, key=lambda each: each.position)]
    return ({"memos": memos} if memos else {}) | sections


def _is_rarely_short(placement: Placement, total: Amount) -> bool:
    """A total that is below its parts in many rows holds reversals. In a few rows, it is wrong."""
    rest = placement.arithmetic.remainder(total)
    return bool((rest < -TOLERANCE).sum() <= max(len(rest) // 100, 1))


def _side(placement: Placement, amount: Amount) -> int:
    """A column of negative amounts is a deduction, unless its name or its total makes them reversals."""
    sign = placement.signs[amount]
    if not amount.is_negative:
        return sign
    holders = (total for total, parts in placement.arithmetic.parts.items() if amount in parts)
    return amount.side or next((placement.signs[total] for total in holders), sign)


def _class(amount: Amount, side: int, sides: dict[Amount, int], parts: Sequence[Amount]) -> str:
    """Empty where the table of rubrics is left to say. A total's remainder may be anything."""
    is_alone = sum(each == side and other.size > 0 for other, each in sides.items()) == 1
    is_whole = amount.is_generic and (
        is_alone or bool(parts) or amount.column.is_named(".*(proventos|vencimentos)")
    )
    if (
        side < 0
        and (amount.is_generic or amount.is_total)
        and amount.item_class in (UNKNOWN, "other_deduction")
    ):
        has_taxes = {"irrf", "pss"} <= {each.item_class for each in sides}
        return "other_deduction" if has_taxes else UNKNOWN
    if side > 0 and (amount.role in (Role.GROSS, Role.NET) or is_whole):
        return UNKNOWN
    if amount.column.is_named(_CNJ_PERSONAL) and not any(each.item_class == "abono" for each in sides):
        return "occasional"
    if side > 0 and amount.item_class == UNKNOWN:
        headings = (name_side(heading)[1] for heading in reversed(amount.column.headings))
        return next((each for each in headings if each in _HEADING_CLASSES), "")
    return ""


def _entry(keys: dict[str, Any]) -> Any:
    given = {key: value for key, value in keys.items() if value}
    return given if set(given) - {"class"} else given.get("class", "")


def _explain_net(draft: Draft, placement: Placement, net: Amount) -> None:
    """What the net lacks in many rows is taken for deductions that the file does not list."""
    rest = placement.unexplained()
    lower, higher = int((rest > TOLERANCE).sum()), int((rest < -TOLERANCE).sum())
    has_deductions = any(sign < 0 and amount.size for amount, sign in placement.signs.items())
    is_rarely_higher = higher <= max(few(len(rest)), len(rest) // 10)
    if lower > few(len(rest)) * has_deductions and is_rarely_higher and lower > 3 * higher:
        draft.values["derive_deductions"] = True
    elif not placement.arithmetic.terms and lower + higher > few(len(rest)):
        draft.values["memos"] = [*draft.values.get("memos", ()), draft.facts.pop("stated_net")]
        draft.questions.append(
            f'What makes up "{net.name}"? No sum or difference of the other columns gives it. By name, '
            f"it is too high in {higher:,} and too low in {lower:,} of {len(rest):,} rows tried. The draft "
            "goes by the names and keeps the net as a memo. Check its [income] and [deductions]."
        )


def _explain_without_net(draft: Draft, placement: Placement) -> None:
    roots = placement.arithmetic.roots(list(placement.signs))
    salaries = [
        each for each in roots if each.item_class in BASIC_CLASSES or (each.is_generic and each.side > 0)
    ]
    if len(salaries) > 1 and (np.array([each.values != 0 for each in salaries]).sum(axis=0) > 1).mean() > 0.5:
        draft.questions.append(
            f"Do {listed(salaries)} add up? The file has no gross or net that would show it. The draft adds "
            "them; if one only repeats another, move it to memos."
        )
