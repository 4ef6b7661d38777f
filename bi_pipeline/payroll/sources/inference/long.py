"""Infers the layout of a long table: its rubrics, their amounts, and what tells its payslips apart."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.sources.inference.amount_names import (
    Amount,
    Role,
    name_side,
)
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.facts import FactFinder, is_text
from bi_pipeline.payroll.sources.inference.kinds import add_kind, holds_kinds
from bi_pipeline.payroll.sources.inference.sample import Column, Sample

_RUBRIC = r"(.*_)?(rubrica?|verba|evento|item|provento|lancamento|detalhamento)s?(_.*)?"
_CODE = r"(.*_)?(cod|codigo|cd|id|num|nr|nu)(_.*)?"
_NOT_A_RUBRIC = r".*(cargo|funcao|lotac|setor|vinculo|situac|orgao|folha|regime).*"
_TYPE_OF_PAYSLIP = r"(?i)(folha|mensal|normal|pagamento mensal)\b.*"
_MAX_LISTED = 200


def find_rubrics(finder: FactFinder, amounts: Sequence[Amount]) -> Column | None:
    """The column that names each row's item, if the table has a row per item."""
    paid = [amount for amount in amounts if amount.is_money and amount.size]
    totals = [amount for amount in paid if amount.role in (Role.GROSS, Role.NET)]
    if not 0 < sum(amount.role is Role.RUBRIC for amount in paid) <= 3:
        return None
    # A long table that states a payslip's totals repeats them on each of its rows.
    person = next(finder.columns[fact] for fact in ("person_id", "name", "cpf") if fact in finder.columns)
    if any(
        len(set(zip(person.texts, each.written, strict=True))) > 0.7 * len(person.texts) for each in totals
    ):
        return None
    texts = [each for each in finder.free if is_text(each) and not each.is_named(_NOT_A_RUBRIC)]
    scores = {each: _known_share(each) for each in texts if not holds_kinds(each)}
    likely = [
        each
        for each, share in scores.items()
        if (each.is_named(_RUBRIC) and each.share(_TYPE_OF_PAYSLIP) < 0.5)
        or (share > 0.5 and len(each.distinct) > 1 and person.is_repeated)
    ]
    codes = [each for each in finder.free if each.is_named(_RUBRIC) and each.is_named(_CODE) and each.filled]
    return max(
        likely, key=lambda each: (scores[each] > 0.2, len(each.distinct)), default=next(iter(codes), None)
    )


def infer_long(sample: Sample, finder: FactFinder, rubric: Column, amounts: Sequence[Amount]) -> Draft:
    finder.free.remove(rubric)
    draft = Draft(facts={"rubric": rubric.name})
    if code := next((each for each in finder.free if each.is_named(_RUBRIC) and each.is_named(_CODE)), None):
        draft.facts = {"rubric": code.name, "rubric_name": rubric.name}
    money = [each for each in amounts if each.is_money and each.column not in (rubric, code)]
    items = [each for each in money if each.role is Role.RUBRIC]
    sides = {each.side: each for each in items if each.is_generic}
    if {1, -1} <= set(sides) and not (sides[1].values * sides[-1].values).any():
        draft.values |= {"income": {sides[1].name: ""}, "deductions": {sides[-1].name: ""}}
    else:
        amount = max(
            items,
            key=lambda each: (
                each.column.is_named("(valor|vlr?|amount|value)(_r)?"),
                each.is_generic,
                each.size,
            ),
        )
        draft.facts["amount"] = amount.name
        add_kind(draft, sample, finder.free, rubric, amount)
    if net := next((each for each in money if each.role is Role.NET), None):
        draft.facts["stated_net"] = net.name
    _add_key(draft, finder)
    return draft


def _add_key(draft: Draft, finder: FactFinder) -> None:
    """A person has a payslip for each bond, and each pensioner of one person has their own."""
    bond = next(
        (each for each in finder.free if each.is_named(r"(num|nr|nu|n|seq|cod|id)_(vinc|contrato)[a-z]*")),
        None,
    )
    pensioner = next((each for each in finder.free if each.is_named(r"(num|nr|nu|n|seq)_pens[a-z]*")), None)
    facts = ("person_id", "cpf", "name", "agency", "payslip_type", *(() if bond else ("post",)))
    key = [*(finder.columns.get(fact) for fact in facts), bond, pensioner]
    draft.values["key"] = [column.name for column in key if column]
    if pensioner and "person_id" in finder.columns:
        number: dict[str, Any] = {"column": pensioner.name, "extract": r"^0*([1-9]\d*)"}
        finder.facts["person_id"] = [finder.facts["person_id"], number]


def _known_share(column: Column) -> float:
    counts = Counter(column.filled).most_common(_MAX_LISTED)
    return sum(count for text, count in counts if name_side(text)[1] != UNKNOWN) / len(column.texts)
