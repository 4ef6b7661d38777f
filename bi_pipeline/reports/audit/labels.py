"""Display labels for the codes in the payroll tables."""

import re

from bi_pipeline.payroll.classes import CLASS_LABELS
from bi_pipeline.translation import Translator


def severity_labels(_: Translator) -> dict[str, str]:
    return {"high": _("high"), "medium": _("medium"), "low": _("low")}


def run_labels(_: Translator) -> dict[str, str]:
    return {
        "passed": _("Nothing found"),
        "findings": _("Findings"),
        "not_applicable": _("Could not run"),
        "broken": _("Broken"),
    }


def label_missing_fields(detail: str, _: Translator) -> str:
    """Why a trail is not applicable, with labels in place of the field names after the colon."""
    labels = class_labels(_) | {
        "person_key": _("who each person is"),
        "status": _("who is active or retired"),
        "bond": _("the kind of employment"),
        "posts": _("the number of posts"),
        "weekly_hours": _("weekly hours"),
        "exclusive_dedication": _("exclusive dedication"),
        "birth_date": _("dates of birth"),
        "entry_date": _("dates of entry"),
        "exit_date": _("dates of leaving"),
        "death_date": _("dates of death"),
        "dependants": _("dependants"),
        "stated_net": _("net pay"),
        "identity": _("an id or a CPF, to tell namesakes apart"),
        "cpf_valid": _("whole CPFs"),
        "post_kind": _("the titles of posts"),
        "kinship": _("what each pensioner was to the deceased"),
        "retirement_kind": _("kinds of retirement"),
        "benefit_start": _("when benefits began"),
        "benefit_end": _("when pensions end"),
        "deceased_key": _("who left each pension"),
        "deceased_link_key": _("the masked CPF and name of the deceased"),
        "deceased_pay": _("the pay of the deceased"),
        "deaths": _("deaths"),
        "expulsions": _("expulsions (CEAF)"),
        "watch_list": _("a watch list of rubrics"),
        "|": _("or"),
    }
    sentence, colon, codes = detail.partition(":")
    return sentence + colon + re.sub(r"\w+|\|", lambda code: labels.get(code[0], code[0]), codes)


def class_labels(_: Translator) -> dict[str, str]:
    return {name: _(label) for name, label in CLASS_LABELS.items()}
