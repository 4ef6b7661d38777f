"""Infers what tells a long table's earnings from its deductions: a column, the sign or the rubrics."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from bi_pipeline.intake.names import fold
from bi_pipeline.payroll.sources.inference.amount_names import BASIC_CLASSES, Amount, is_no_item, name_side
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.sample import Column, Sample
from bi_pipeline.payroll.sources.tables.wording import loose_word

_NAME = r".*(tipo|tp|natureza|kind|desconto|categoria|operacao|sinal|credito).*|[pcrv]_?d|d_?c"
_MAX_KINDS = 8
_MAX_LISTED = 10


def add_kind(draft: Draft, sample: Sample, free: Sequence[Column], rubric: Column, amount: Amount) -> None:
    by_name = {text: _kind_of(text) for text in sample.all_values(rubric)}
    suggested = [by_name.get(text) for text in rubric.texts]
    is_negative = amount.written[[kind == "deduction" for kind in suggested]] < 0
    for column in sorted(free, key=lambda each: not holds_kinds(each)):
        if kinds := _column_kinds(sample, column, suggested):
            draft.facts["kind"] = _source(column, kinds, "memo")
            if is_negative.size and 0.1 < is_negative.mean() < 0.9:
                draft.values["deduction_sign"] = "either"
            _ask(draft, f'What is "{column.name}"', kinds, "keeps those items as memos")
            return
    if is_negative.mean() > 0.5 if is_negative.size else (amount.written < 0).mean() > 0.02:
        return
    draft.facts["kind"] = _source(rubric, by_name, "income")
    has_salary = any(name_side(text)[1] in BASIC_CLASSES for text in by_name)
    if "income" in by_name.values() and not (has_salary or "deduction" in by_name.values()):
        draft.values["breakdown"] = True
    else:
        _ask(draft, "Is an item an earning or a deduction", by_name, "takes those for earnings")


def holds_kinds(column: Column) -> bool:
    """Whether its few values are all words or codes for an earning, a deduction or a memo."""
    return 0 < len(column.distinct) <= _MAX_KINDS and all(
        loose_word("kind", text) and name_side(text)[1] not in ("irrf", "pss") and len(text.split()) < 3
        for text in column.distinct
    )


def _kind_of(rubric: str) -> str | None:
    return "memo" if is_no_item(rubric) else {1: "income", -1: "deduction"}.get(name_side(rubric)[0])


def _column_kinds(sample: Sample, column: Column, suggested: Sequence[str | None]) -> dict[str, str | None]:
    """The kind of each of a column's values, if it is the column of kinds. A code goes by its rubrics."""
    if not 0 < len(column.distinct) <= _MAX_KINDS or column.has_cents:
        return {}
    kinds = {}
    for text in sample.all_values(column):
        votes = Counter(
            kind for each, kind in zip(column.texts, suggested, strict=True) if kind and each == text
        )
        by_rubrics = next((kind for kind, count in votes.items() if 4 * count > 3 * votes.total()), None)
        by_word = loose_word("kind", text)
        kinds[text] = (by_rubrics or by_word) if len(text) == 1 else (by_word or by_rubrics)
    separates = {"income", "deduction"} <= set(kinds.values())
    evidence = (separates, column.is_named(_NAME), holds_kinds(column) or (separates and all(kinds.values())))
    return kinds if sum(evidence) > 1 else {}


def _source(column: Column, kinds: Mapping[str, str | None], default: str) -> Any:
    """The layout's entry. Where all kinds are known, a value that comes later rejects its row."""
    if not all(map(fold, kinds)):
        return column.name
    is_open = default == "income" or not all(kinds.values())
    values = {
        f"^{fold(text)}$": kind for text, kind in kinds.items() if kind and not (is_open and kind == default)
    }
    source = {"column": column.name, "values": values} if values else {}
    return source | ({"value": default} if is_open else {})


def _ask(draft: Draft, question: str, kinds: Mapping[str, str | None], outcome: str) -> None:
    if unknown := [f'"{text}"' for text, kind in kinds.items() if not kind]:
        more = f" and {len(unknown) - _MAX_LISTED:,} more" if len(unknown) > _MAX_LISTED else ""
        draft.questions.append(
            f"{question} where it says {', '.join(unknown[:_MAX_LISTED])}{more}? No name or sign tells. "
            f"The draft {outcome}; list any that are not among the values of kind."
        )
