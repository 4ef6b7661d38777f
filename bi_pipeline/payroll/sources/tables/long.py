"""Reads a long table: one row per item."""

from collections import Counter
from collections.abc import Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.payroll.sources.base import PART_OF_REJECTED, PayrollTables, ReadContext
from bi_pipeline.payroll.sources.layout import ITEM_FACTS, Layout
from bi_pipeline.payroll.sources.tables.facts import FactParser
from bi_pipeline.payroll.sources.tables.signs import deduction_sign, positive_deduction_sql
from bi_pipeline.payroll.sources.tables.totals import mark_total_rubrics
from bi_pipeline.payroll.sources.tables.typed_rows import ParsedPay, create_typed_rows
from bi_pipeline.warehouse.database import Database, read_sql
from bi_pipeline.warehouse.schema import MONEY

_PERSON_FACTS = ("person_id", "cpf", "name")
_OTHER_KEY_FACTS = ("agency", "category", "post", "payslip_type")
_MAX_RUBRICS = 50_000


def read_long(context: ReadContext, layout: Layout, facts: FactParser) -> ParsedPay:
    db = context.db
    values = {
        name: "NULL::VARCHAR"
        for name in ("rubric_name", "rubric_group", "earned_month")
        if name not in facts.sql
    }
    values |= _amount_and_kind(layout, facts) | {"key": facts.key() if layout.key else _default_key(facts)}
    facts.reject_rules["the row does not say whose payslip it belongs to"] = f"{values['key']} IS NULL"
    facts.reject_rules["the row has no rubric"] = f"{facts.sql['rubric']} IS NULL"
    rows, rejected = create_typed_rows(context, facts, values)
    notes = mark_total_rubrics(db, rows, facts.cells.label)
    rubrics = context.table("rubrics")
    db.execute(f"CREATE TABLE {rubrics} AS {read_sql(__file__, 'sql/long_rubrics.sql', rows=rows)}")
    payslip_facts = [name for name in facts.sql if name not in ("month", *ITEM_FACTS)]
    sign = _detect_sign(db, rubrics, layout, facts)
    tables, skipped = _group_rows(context, rows, rubrics, payslip_facts, sign)
    db.execute(f"DROP TABLE {rows}")
    return ParsedPay(tables, rejected, Counter({PART_OF_REJECTED: skipped}), notes)


def _group_rows(
    context: ReadContext, rows: str, rubrics: str, payslip_facts: Sequence[str], sign: str
) -> tuple[PayrollTables, int]:
    """The payslips and items in `rows`, and the number of good rows in payslips that were rejected."""
    groups = context.table("groups")
    tables = PayrollTables(context.table("pay"), context.table("items"), rubrics)
    statements = read_sql(
        __file__,
        "sql/long_payslips.sql",
        rows=rows,
        rubrics=rubrics,
        groups=groups,
        payslips=tables.payslips,
        items=tables.items,
        money=MONEY,
        payslip_facts="".join(f"arg_min({name}, line) AS {name}, " for name in payslip_facts),
        summed_deduction="abs(amount)" if sign == "either" else "amount",
        payslip_deductions=positive_deduction_sql("written_deductions", sign, "written_deductions"),
        item_deduction=positive_deduction_sql("amount", sign, "written_deductions"),
    )
    context.db.execute(statements)
    [(skipped,)] = context.db.execute(
        f"SELECT coalesce(sum(line_count - rejected_count), 0) FROM {groups} WHERE rejected_count > 0"
    ).fetchall()
    return tables, skipped


def _amount_and_kind(layout: Layout, facts: FactParser) -> dict[str, str]:
    rules = facts.reject_rules
    if "amount" not in layout.columns:
        amounts = facts.amounts([*layout.income, *layout.deductions])
        income, deduction = (
            f"({' + '.join(f'coalesce({amounts[name]}, 0)' for name in names if name in amounts) or 0})"
            for names in (layout.income, layout.deductions)
        )
        rules["the row has both an earning and a deduction"] = f"{income} <> 0 AND {deduction} <> 0"
        kind = f"CASE WHEN {deduction} <> 0 THEN 'deduction' ELSE 'income' END"
        return {"amount": f"{income} + {deduction}", "kind": kind}
    (name,) = layout.columns["amount"][0].column
    amount = facts.amounts([name])[name]
    kind = facts.sql.get("kind", f"CASE WHEN {amount} < 0 THEN 'deduction' ELSE 'income' END")
    rules["the row does not say whether it is income or a deduction"] = f"{kind} IS NULL"
    rules[f'column "{name}" has no amount'] = f"{amount} IS NULL AND {kind} <> 'memo'"
    return {"amount": amount, "kind": kind}


def _default_key(facts: FactParser) -> str:
    """SQL for the value that identifies a payslip, for a layout without a key."""
    person = ", ".join(facts.sql[name] for name in _PERSON_FACTS if name in facts.sql) or "NULL"
    others = "".join(
        f" || '|' || coalesce({facts.sql[name]}, '')" for name in _OTHER_KEY_FACTS if name in facts.sql
    )
    return f"(coalesce({person}){others})"


def _detect_sign(db: Database, rubrics: str, layout: Layout, facts: FactParser) -> str:
    label = facts.cells.label
    found = db.execute(f"""
        SELECT rubric, kind, sum(positive), sum(negative) FROM {rubrics}
        GROUP BY ALL ORDER BY ALL LIMIT {_MAX_RUBRICS + 1}
    """).fetchall()
    if len(found) > _MAX_RUBRICS:
        raise InputError(
            f"{label} has over {_MAX_RUBRICS:,} rubrics. Check which column its layout takes for them."
        )
    counts = {f'those of "{rubric}"': pair for rubric, kind, *pair in found if kind == "deduction"}
    if found and not counts and "amount" in layout.columns and "kind" not in facts.sql:
        raise InputError(
            f"{label}: no amount is negative, so nothing tells deductions from earnings. "
            "In its layout, name the column that does, as kind under [columns]."
        )
    return deduction_sign(layout, label, counts)
