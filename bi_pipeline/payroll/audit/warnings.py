"""What a reader should know before trusting a month's findings, or the lack of them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from bi_pipeline.language import money, number
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.law.expiry import expiry_warnings
from bi_pipeline.step import StepContext
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import Database

MAX_OF_A_KIND = 10
_HEAD_OF_GOVERNMENT = r"^\W*(prefeit[oa]|governadora?)\W*(a\W*)?(municipal|do estado)?\W*$"


@dataclass(frozen=True)
class AuditWarning:
    kind: str
    message: str


def find_warnings(context: StepContext, audit: Audit, findings: str, _: Translator) -> list[AuditWarning]:
    """`findings` names the table of the month's findings."""
    db = context.db
    found = {
        "expired_law": expiry_warnings(audit.law, [context.month], _),
        "widespread": _widespread(db, findings, _),
        "supplied_twice": _supplied_twice(db, _),
        "repeated_rows": _repeated_rows(db, _),
        "unreadable_registry": _unreadable_registries(db, _),
        "unknown_status": _unknown_status(db, _),
        "unknown_deductions": _unknown_deductions(db, _),
        "local_ceiling": _local_ceilings(context, audit, _),
    }
    return [AuditWarning(kind, message) for kind, messages in found.items() for message in messages]


def _widespread(db: Database, findings: str, _: Translator) -> Iterator[str]:
    rows = db.execute(f"""
        SELECT title, list(agency ORDER BY agency), sum(flagged), sum(payslips), sum(amount) FROM (
            SELECT trail, title, agency, count(*) AS flagged, max(in_agency) AS payslips,
                sum(amount_at_stake) AS amount
            FROM {findings} WHERE widespread GROUP BY ALL
        ) GROUP BY trail, title ORDER BY trail
    """).fetchall()
    for title, agencies, flagged, payslips, amount in rows:
        yield _(
            '"{trail}" flags {n} of the {payslips} payslips of {agencies}, with {amount} at stake. Either '
            "the file was misread or this is a general practice: check which before acting on any. These "
            "findings are left out of the headline.",
            trail=title,
            n=number(flagged, _.language),
            payslips=number(payslips, _.language),
            agencies=_names(agencies, _),
            amount=money(amount, _.language),
        )


def _supplied_twice(db: Database, _: Translator) -> Iterator[str]:
    for file, agencies, count, gross in db.execute("""
        SELECT file, list(DISTINCT agency ORDER BY agency), count(*), sum(gross)
        FROM payslip_facts WHERE left_out = 'copy' GROUP BY file ORDER BY file
    """).fetchall():
        yield _(
            "Two sources supply the same people of {agencies}. In {file}, the payslips that repeat the other "
            "source's are not audited: {n}, of {amount}. The totals count them twice until you remove one "
            "of the files.",
            agencies=_names(agencies, _),
            file=file,
            n=number(count, _.language),
            amount=money(gross, _.language),
        )


def _repeated_rows(db: Database, _: Translator) -> Iterator[str]:
    """The payslips that the trail `duplicate_payslip` leaves alone, as repeated too often to be payments."""
    for file, count, gross in db.execute("""
        SELECT file, count(*), sum(extra) FROM (
            SELECT min(file) AS file, (count(*) - 1) * gross AS extra FROM payslip_facts
            WHERE person_payslips > 4 AND gross > 0
            GROUP BY person, agency, category, post, entry_date, payslip_type, rubric_set, gross, deductions
            HAVING count(*) > 4
        ) GROUP BY file ORDER BY file
    """).fetchall():
        yield _(
            "{file} has payslips that stand five times or more: {n}. That looks "
            "like a fault of the export, so they are no findings. The repeats add {amount} to the totals.",
            file=file,
            n=number(count, _.language),
            amount=money(gross, _.language),
        )


def _unreadable_registries(db: Database, _: Translator) -> Iterator[str]:
    for (fault,) in db.execute("SELECT fault FROM registry_files WHERE fault NOT NULL ORDER BY 1").fetchall():
        yield _("A registry could not be read, so the trails ran without it. {fault}", fault=fault)


def _unknown_status(db: Database, _: Translator) -> Iterator[str]:
    [(count,)] = db.execute("SELECT count(*) FROM payslip_facts WHERE status = 'unknown'").fetchall()
    if count:
        yield _(
            "Payslips whose status is blank or an unknown code: {n}. They are not taken for active, so the "
            "trails that depend on the status spare them. Give the status in the file's layout.",
            n=number(count, _.language),
        )


def _unknown_deductions(db: Database, _: Translator) -> Iterator[str]:
    [(count, amount)] = db.execute("""
        SELECT count(*), sum(unknown_deduction) FROM payslip_facts WHERE unknown_deduction > 0
            AND scope IN (SELECT scope FROM payslip_scopes WHERE list_has_any(fields, ['pss', 'irrf']))
    """).fetchall()
    if count:
        yield _(
            "Payslips with deductions of no known class: {n}, of {amount}. Those may be a contribution, tax, "
            "alimony or a ceiling cut, so the trails on these may miss findings or may not run. Give the "
            "rubrics a class in the home's rubrics.csv.",
            n=number(count, _.language),
            amount=money(amount, _.language),
        )


def _local_ceilings(context: StepContext, audit: Audit, _: Translator) -> Iterator[str]:
    """Where the STF's ceiling is only presumed, the pay of a mayor or a governor suggests the real one."""
    heads = context.db.execute(
        """
        SELECT agency, min(source), arg_max(post, (pay, post)), max(pay) FROM (
            SELECT scope, post, coalesce(nullif(subsidio + basic_pay, 0), unknown_income) AS pay
            FROM payslip_facts WHERE post_kind = 'elected' AND regexp_matches(post, ?, 'i') AND pay > 0
                AND coalesce(status, 'active') = 'active' AND payslip_type IS DISTINCT FROM 'supplementary'
        ) JOIN payslip_scopes USING (scope) GROUP BY agency ORDER BY agency
        """,
        [_HEAD_OF_GOVERNMENT],
    ).fetchall()
    law, month = audit.law, context.month
    presumed = [head for head in heads if law.is_presumed("ceiling", month, head[0], head[1])]
    for agency, _source, post, pay in presumed[:MAX_OF_A_KIND]:
        # A town's departments are agencies too, and all of them have the mayor's ceiling.
        name = json.dumps(agency if len(heads) > 1 else "*", ensure_ascii=False)
        line = f"agency.{name}.ceiling.{month} = {pay:.2f}"
        yield _(
            "Pay was held only to the STF's ceiling. The payslip of {post} suggests a local one of {amount}. "
            "If that is right, write in the home's law/ceiling.toml: {line}",
            post=post,
            amount=money(pay, _.language),
            line=line,
        )
    if not heads and law.body in ("state", "town"):
        scopes = context.db.execute("SELECT agency, source FROM payslip_scopes").fetchall()
        if all(law.is_presumed("ceiling", month, agency or "", source or "") for agency, source in scopes):
            line = f'agency."*".ceiling.{month} = AMOUNT'
            yield _(
                "Pay was held only to the STF's ceiling. Write the mayor's or the governor's subsídio in the "
                "home's law/ceiling.toml: {line}",
                line=line,
            )


def _names(agencies: list[str], _: Translator) -> str:
    if len(agencies) > MAX_OF_A_KIND:
        return _("{n} agencies", n=number(len(agencies), _.language))
    return ", ".join(agency or _("the payroll") for agency in agencies)
