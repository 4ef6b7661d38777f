"""Parsing the decisions and amounts that auditors type, in English or Portuguese."""

import re
from decimal import ROUND_HALF_UP, Decimal

from bi_pipeline.errors import UserError
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.workbooks import TYPED
from bi_pipeline.payroll.cases.words import DECISIONS, Decision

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
    choices = "; or ".join(", ".join(words.values()) for words in DECISIONS.values())
    raise UserError(f"The decision must be one of: {choices}.")


def parse_amount(text: str) -> Decimal:
    """`1234.56`, `1,234.56` or `R$ 1.234,56`, or the text of a workbook's number cell."""
    plain = re.sub(r"\s|R\$", "", text)
    sign, digits = (-1, plain[1:]) if plain.startswith("-") else (1, plain)
    if re.fullmatch(rf"[0-9]{{1,15}}\.[0-9]+{TYPED}", digits):
        return sign * Decimal(digits).quantize(Decimal("0.01"), ROUND_HALF_UP)
    for pattern in _AMOUNT_PATTERNS:
        if match := pattern.fullmatch(digits):
            return sign * Decimal(f"{re.sub('[.,]', '', match['whole'])}.{match['cents'] or '':0<2}")
    raise UserError("The amount is not a sum of money. Write it as 1234.56 or 1.234,56.")
