"""Infers one table's layout, and weighs it against the layout that was remembered for the same header."""

import re
from dataclasses import dataclass

import numpy as np

from bi_pipeline.files import digest
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.identities import TOLERANCE, Cents
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import is_month_name, month_in_name
from bi_pipeline.payroll.sources.inference.amount_names import Role, as_amount, listed
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.facts import FactFinder
from bi_pipeline.payroll.sources.inference.long import find_rubrics, infer_long
from bi_pipeline.payroll.sources.inference.sample import Sample
from bi_pipeline.payroll.sources.inference.wide import infer_breakdown, infer_wide, is_breakdown
from bi_pipeline.payroll.sources.layout import Layout

_PERSON = {"person_id", "cpf", "name"}
_BREAKDOWN_TITLE = re.compile(r"indeniza|direitos_(eventuais|pessoais)|auxilio|diarias")


@dataclass(frozen=True)
class NotAPayroll:
    reason: str
    """Completes a sentence that starts with the table's name."""
    has_money: bool = True


def header_digest(header: Header) -> str:
    return digest([key for key in header.keys if not key.startswith("column_")])[:8]


def infer_layout(sample: Sample, as_breakdown: bool = False) -> Draft | NotAPayroll:
    if not sample.cells.line_counts.loaded:
        line, reason = next(iter(sample.cells.line_counts.rejected), (0, ""))
        cause = f"has no row that can be read, starting at line {line}: {reason}" if line else "has no rows"
        return NotAPayroll(f"{cause}. Export it again.", bool(line))
    finder = FactFinder(sample.columns)
    amounts = [amount for amount in map(as_amount, finder.free) if amount]
    money = [amount for amount in amounts if amount.is_money and amount.size]
    has_person = bool(_PERSON & set(finder.facts))
    preview = sample.header.preview
    has_net = any(amount.role is Role.NET for amount in amounts)
    as_breakdown |= not has_net and bool(_BREAKDOWN_TITLE.search(fold(preview.sheet or preview.member.name)))
    if not money:
        return NotAPayroll("has no column of amounts.", has_money=False)
    if all(amount.role is Role.NET for amount in money):
        return NotAPayroll(
            f"has only the net pay, in {listed(money)}. The ceiling and taxes apply to the gross, which a "
            "net does not show. Ask for an export with the gross."
        )
    if 2 * sum(is_month_name(each.name) or bool(month_in_name(each.name)) for each in money) > len(money) > 1:
        return NotAPayroll("has a column for each month. Export it with a row for each person and month.")
    if has_person and (rubric := find_rubrics(finder, amounts)):
        draft = infer_long(sample, finder, rubric, amounts)
    elif has_person and (as_breakdown or is_breakdown(amounts)):
        draft = infer_breakdown(amounts)
    else:
        draft = infer_wide(amounts)
    draft.facts = finder.facts | draft.facts
    if not (has_person or {"post", "category", "stated_net"} & set(draft.facts)):
        return NotAPayroll("has no column for a person or a post, so it does not seem to be a payroll.")
    if not draft.values.get("income") and "amount" not in draft.facts:
        return NotAPayroll(f"has no earnings: its amounts are {listed(money)}.")
    if as_breakdown and has_person:
        draft.values["breakdown"], draft.questions = True, []
    return draft


def prefer_remembered(remembered: Layout, draft: Draft, sample: Sample) -> bool:
    """Whether the remembered layout reads all the amounts that the draft does, and its sums hold as well."""
    fresh = draft.layout
    paid = {fold(each.name) for each in sample.columns if each.cents is not None and each.cents.any()}
    known, found = (
        {*map(fold, (*each.income, *each.deductions, *each.memos))} for each in (remembered, fresh)
    )
    if not paid & found <= known:
        return False
    if remembered.is_long or remembered.breakdown or draft.questions:
        return True
    return _misses(remembered, sample) <= _misses(fresh, sample)


def _misses(layout: Layout, sample: Sample) -> int:
    """How often a subtotal is below its parts, or the net is not what the columns give."""
    zeros = np.zeros(len(sample.columns[0].texts), np.int64)
    cents = {fold(each.name): each.cents for each in sample.columns if each.cents is not None}
    columns = layout.income | layout.deductions
    written = {
        name: cents.get(fold(name), zeros) * (-1 if each.negated else 1) for name, each in columns.items()
    }
    withheld = sum((written[name] for name in layout.deductions), zeros)
    usual = np.where(
        (withheld if layout.deduction_sign == "by_payslip" else np.sign(withheld).sum()) < 0, -1, 1
    )

    def effect(name: str) -> Cents:
        if name in layout.income:
            return written[name]
        return -usual * written[name]

    items = {name: effect(name) - sum(map(effect, each.includes), zeros) for name, each in columns.items()}
    misses = sum(
        (items[name] * (1 if name in layout.income else -1) < -TOLERANCE).sum()
        for name, each in columns.items()
        if each.includes
    )
    if "stated_net" in layout.columns:
        net = cents.get(fold(layout.columns["stated_net"][0].column[0]), zeros)
        rest = sum((item for name, item in items.items() if not columns[name].outside_stated_net), -net)
        misses += (rest < -TOLERANCE if layout.derive_deductions else np.abs(rest) > TOLERANCE).sum()
    return int(misses)
