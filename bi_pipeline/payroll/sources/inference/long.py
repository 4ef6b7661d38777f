"""Infers the layout of a long table: its rubrics, their amounts, and what tells earnings from deductions."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.classes import UNKNOWN
from bi_pipeline.payroll.sources.inference.amount_names import BASIC_CLASSES, Amount, Role, name_side
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.facts import FactFinder, is_text
from bi_pipeline.payroll.sources.inference.sample import Column, Sample
from bi_pipeline.payroll.sources.tables.wording import loose_word

_RUBRIC = r"(.*_)?(rubrica?|verba|evento|item|provento|lancamento|detalhamento)s?(_.*)?"
_CODE = r"(.*_)?(cod|codigo|cd|id|num|nr|nu)(_.*)?"
_NOT_A_RUBRIC = r".*(cargo|funcao|lotac|setor|vinculo|situac|orgao|folha|regime).*"
_TYPE_OF_PAYSLIP = r"(?i)(folha|mensal|normal|pagamento mensal)\b.*"
_MAX_KINDS = 8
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
    scores = {each: _known_share(each) for each in texts if not _is_kind(each)}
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
        _add_kind(draft, sample, finder, rubric, amount)
    if net := next((each for each in money if each.role is Role.NET), None):
        draft.facts["stated_net"] = net.name
    _add_key(draft, finder)
    return draft


def _add_kind(draft: Draft, sample: Sample, finder: FactFinder, rubric: Column, amount: Amount) -> None:
    sides = {text: name_side(text) for text in rubric.distinct}
    withheld = amount.written[[bool(text) and sides[text][0] < 0 for text in rubric.texts]] < 0
    for column in sorted(finder.free, key=lambda each: not _is_kind(each)):
        if column.filled and not column.has_cents and (kinds := _kinds(sample, column, rubric, sides)):
            values = {f"^{fold(text)}$": kind for text, kind in kinds.items() if fold(text)}
            if withheld.size and 0.1 < withheld.mean() < 0.9:
                draft.values["deduction_sign"] = "either"
            is_signs = len(values) < len(kinds)
            draft.facts["kind"] = column.name if is_signs else {"column": column.name, "values": values}
            return
    if withheld.mean() > 0.5 if withheld.size else (amount.written < 0).mean() > 0.02:
        return
    names = sample.all_values(rubric)
    deductions = [text for text in names if name_side(text)[0] < 0]
    values = {f"^{fold(text)}$": "deduction" for text in deductions[:_MAX_LISTED]}
    draft.facts["kind"] = (
        {"column": rubric.name, "values": values, "value": "income"} if values else {"value": "income"}
    )
    if not deductions and not any(each in BASIC_CLASSES for _, each in sides.values()):
        draft.values |= {"breakdown": True} if any(side for side, _ in sides.values()) else {}
    if not draft.values.get("breakdown") and (unknown := [text for text in names if not name_side(text)[0]]):
        listed = ", ".join(f'"{text}"' for text in unknown[:10])
        draft.questions.append(
            f"Which rubrics are deductions? No column or sign says, nor do {len(unknown):,} of their names, "
            f"such as {listed}. The draft takes those for earnings; list any deduction under kind."
        )


def _kinds(
    sample: Sample, column: Column, rubric: Column, sides: dict[str, tuple[int, str]]
) -> dict[str, str]:
    """The kind of each of a column's few values: by the word, else by the rubrics that have it."""
    if len(column.distinct) > _MAX_KINDS:
        return {}
    votes = Counter(
        (text, sides[name][0]) for text, name in zip(column.texts, rubric.texts, strict=True) if name
    )
    kinds = {}
    for text in sample.all_values(column):
        earnings, deductions = votes[text, 1], votes[text, -1]
        by_rubrics = (
            "income" if earnings > 3 * deductions else "deduction" if deductions > 3 * earnings else None
        )
        by_word = loose_word("kind", text)
        is_code = len(fold(text)) < 2 and by_word != "memo"
        kinds[text] = (by_rubrics or by_word if is_code else by_word or by_rubrics) or ""
    is_named = column.is_named(
        r".*(tipo|tp|natureza|kind|desconto|categoria|operacao|sinal|credito).*|[pcrv]_?d|d_?c"
    )
    separates = {"income", "deduction"} <= set(kinds.values())
    if not (separates and (is_named or _is_kind(column) or all(kinds.values()))) and not (
        is_named and _is_kind(column)
    ):
        return {}
    return {text: kind for text, kind in kinds.items() if kind}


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


def _is_kind(column: Column) -> bool:
    return 0 < len(column.distinct) <= _MAX_KINDS and all(
        loose_word("kind", text)
        and not re.search(r"\d\d|basic|base$", fold(text)[1:])
        and len(text.split()) < 3
        for text in column.distinct
    )


def _known_share(column: Column) -> float:
    counts = Counter(column.filled).most_common(_MAX_LISTED)
    return sum(count for text, count in counts if name_side(text)[1] != UNKNOWN) / len(column.texts)
