"""The words that the workbook shows an auditor, and that its import reads back.

Workbooks already sent out hold these words, so their translations must not change.
"""

from typing import Literal, get_args

from bi_pipeline.language import Language
from bi_pipeline.translation import Translator

Decision = Literal["confirmed", "dismissed", "repay", "open"]

_TRANSLATORS: dict[Language, Translator] = {language: Translator(language) for language in get_args(Language)}

SHEET: dict[Language, str] = {
    language: _.pgettext("imported workbook", "Findings") for language, _ in _TRANSLATORS.items()
}

HEADERS: dict[Language, dict[str, str]] = {
    language: {
        "finding_id": "finding_id",
        "case_id": "case_id",
        "decision": _.pgettext("imported workbook", "Decision"),
        "amount": _.pgettext("imported workbook", "Amount to repay"),
        "note": _.pgettext("imported workbook", "Note"),
        "new_owner": _.pgettext("imported workbook", "Assign to"),
        "new_due": _.pgettext("imported workbook", "New due date"),
        "repayment": _.pgettext("imported workbook", "New repayment"),
        "paid_in": _.pgettext("imported workbook", "Repaid in month"),
        "repayment_note": _.pgettext("imported workbook", "Repayment note"),
        "override": _.pgettext("imported workbook", "Override"),
        "status": _.pgettext("imported workbook", "Status"),
        "owner": _.pgettext("imported workbook", "Owner"),
        "due": _.pgettext("imported workbook", "Due date"),
        "version": "row_version",
    }
    for language, _ in _TRANSLATORS.items()
}

DECISIONS: dict[Language, dict[Decision, str]] = {
    language: {
        "confirmed": _.pgettext("imported workbook", "confirmed"),
        "dismissed": _.pgettext("imported workbook", "dismissed"),
        "repay": _.pgettext("imported workbook", "to repay"),
        "open": _.pgettext("imported workbook", "open"),
    }
    for language, _ in _TRANSLATORS.items()
}

STATUSES: dict[Language, dict[str, str]] = {
    language: dict([*DECISIONS[language].items(), ("repaid", _("repaid"))])
    for language, _ in _TRANSLATORS.items()
}
