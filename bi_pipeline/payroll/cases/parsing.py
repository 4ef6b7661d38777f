"""Parsing the decisions, amounts and dates that auditors type, in English or Portuguese."""

import re
from datetime import UTC, date, datetime
from decimal import ROUND_HALF_UP, Decimal

from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import parse_period
from bi_pipeline.intake.workbooks import TYPED
from bi_pipeline.month import Month
from bi_pipeline.payroll.cases.errors import CaseError
from bi_pipeline.payroll.cases.words import DECISIONS, Decision
from bi_pipeline.translation import N_

NONE = "-"
"""Typed in place of an owner or a due date, to clear it."""

_ANSWERS = {**dict.fromkeys(("yes", "y", "sim", "s", "x"), True), **dict.fromkeys(("no", "n", "nao"), False)}
_SYNONYMS: dict[Decision, str] = {
    "confirmed": "confirm confirmada confirmar",
    "dismissed": "dismiss descartada descartar",
    "repay": "repay to_be_repaid repor",
    "open": "reopen aberto aberta reabrir",
}
_DECISION_BY_WORD: dict[str, Decision] = {
    **{fold(word): decision for words in DECISIONS.values() for decision, word in words.items()},
    **{word: decision for decision, words in _SYNONYMS.items() for word in words.split()},
}

# Cents have at most two digits, so a separator before three digits can only group thousands.
_AMOUNT_PATTERNS = [
    re.compile(
        rf"(?P<whole>[0-9]{{1,15}}|[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}}){{1,4}})"
        rf"(\{decimal}(?P<cents>[0-9]{{1,2}}))?"
    )
    for thousands, decimal in (".,", ",.")
]


def parse_decision(text: str) -> Decision:
    if decision := _DECISION_BY_WORD.get(fold(text)):
        return decision
    choices = "; ".join(", ".join(words.values()) for words in DECISIONS.values())
    raise CaseError(N_("The decision must be one of: {choices}."), choices=choices)


def parse_amount(text: str) -> Decimal:
    """`1234.56`, `1,234.56` or `R$ 1.234,56`, or the text of a workbook's number cell."""
    plain = re.sub(r"\s|R\$", "", text)
    sign, digits = (-1, plain[1:]) if plain.startswith("-") else (1, plain)
    if re.fullmatch(rf"[0-9]{{1,15}}\.[0-9]+{TYPED}", digits):
        return sign * Decimal(digits).quantize(Decimal("0.01"), ROUND_HALF_UP)
    for pattern in _AMOUNT_PATTERNS:
        if match := pattern.fullmatch(digits):
            return sign * Decimal(f"{re.sub('[.,]', '', match['whole'])}.{match['cents'] or '':0<2}")
    raise CaseError(N_("The amount is not a sum of money. Write it as 1234.56 or 1.234,56."))


def parse_assignment(owner: str | None, due: str | None) -> dict[str, str | date | None]:
    """The fields of an assignment that were given, with None for those that are to be cleared."""
    fields: dict[str, str | date | None] = {}
    if owner is not None:
        fields["owner"] = None if owner.strip() in ("", NONE) else owner.strip()
    if due is not None:
        fields["due"] = None if due.strip() in ("", NONE) else _parse_date(due)
    return fields


def parse_repayment_month(text: str) -> Month:
    """A month, or the month of a date."""
    if not ((period := parse_period(text, serials=True)) and period.month):
        raise CaseError(N_("The month of the repayment is not a month. Write it as 2025-03 or 03/2025."))
    if (month := Month(period.year, period.month)) > Month.of(datetime.now(UTC)):
        raise CaseError(N_("{month} has not begun. Check the month of the repayment."), month=month)
    return month


def parse_override(text: str) -> bool:
    if (answer := _ANSWERS.get(fold(text))) is None:
        raise CaseError(N_('Override takes "yes", or nothing.'))
    return answer


def _parse_date(text: str) -> date:
    if (period := parse_period(text, serials=True)) and period.month and period.day:
        return date(period.year, period.month, period.day)
    raise CaseError(N_("The due date is not a date. Write it as 2025-03-31 or 31/03/2025."))
