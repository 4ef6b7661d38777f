"""The steps `pay_rules` and `pay_rule_changes`."""

from typing import Any

from bi_pipeline.files import digest
from bi_pipeline.language import Language
from bi_pipeline.payroll.pay_rules import wording
from bi_pipeline.payroll.pay_rules.learning import learn
from bi_pipeline.payroll.pay_rules.model import Departure, Rule
from bi_pipeline.step import Rows, StepContext, StepOutput
from bi_pipeline.translation import Translator
from bi_pipeline.warehouse.database import read_sql
from bi_pipeline.warehouse.schema import Table
from bi_pipeline.warehouse.tables.pay_rules import PAY_RULE_CHANGES, PAY_RULE_DEPARTURES, PAY_RULES

Row = dict[str, Any]


def learn_pay_rules(context: StepContext, language: Language) -> StepOutput:
    _ = Translator(language)
    rules: list[Row] = []
    departures: list[Row] = []
    for learned, found in learn(context.db, context.month):
        rules += (_rule_row(_, rule) for rule in learned)
        departures += (_departure_row(_, departure) for departure in found)
    rules.sort(key=lambda row: (row["agency"], row["rubric"], row["kind"], -row["payslips"], row["rule_id"]))
    departures.sort(key=lambda row: (row["payslip_id"], row["rule_id"]))
    [(gross,)] = context.db.execute("SELECT sum(gross)::DOUBLE FROM payslips").fetchall()
    explained = sum(row["explained"] for row in rules)
    return StepOutput(
        {PAY_RULES: _table(PAY_RULES, rules), PAY_RULE_DEPARTURES: _table(PAY_RULE_DEPARTURES, departures)},
        metadata={
            "rules": sum(row["kind"] != "none" for row in rules),
            "departures": len(departures),
            "share of pay explained": round(explained / gross, 4) if gross else 0.0,
        },
    )


def list_changes(context: StepContext) -> StepOutput:
    """`pay_rule_changes`, from `pay_rules` and `earlier_pay_rules`."""
    return StepOutput({PAY_RULE_CHANGES: read_sql(__file__, "sql/rule_changes.sql")})


def _rule_id(rule: Rule) -> str:
    rubric = rule.rubric
    return "R" + digest(rubric.agency, rubric.kind, rubric.name, rule.kind, rule.labels)[:14].upper()


def _rule_row(_: Translator, rule: Rule) -> Row:
    amount = rule.usual or rule.cap
    return {
        "rule_id": _rule_id(rule),
        "agency": rule.rubric.agency,
        "rubric": rule.rubric.name,
        "item": wording.item_name(_, rule.rubric),
        "item_kind": rule.rubric.kind,
        "kind": rule.kind,
        "description": wording.describe(_, rule),
        "amount": amount and amount / 100,
        "rates": rule.rates or rule.rises,
        "payslips": rule.payslips,
        "held": rule.held,
        "departures": rule.departures,
        "explained": rule.explained / 100 if rule.rubric.kind == "income" else 0.0,
    }


def _departure_row(_: Translator, departure: Departure) -> Row:
    amount, expected, rubric = departure.amount, departure.expected, departure.rule.rubric.name
    return {
        "payslip_id": departure.payslip_id,
        "rubric": rubric,
        "rule_id": _rule_id(departure.rule),
        "amount": amount / 100,
        "expected": expected / 100,
        "amount_at_stake": abs(amount - expected) / 100,
        "confidence": round(departure.confidence, 4),
        "reason": wording.reason(_, departure),
        # A general raise moves both amounts, and must not reopen a dismissed case.
        "facts": f"{rubric} {amount / expected:.2f}" if expected else rubric,
    }


def _table(table: Table, rows: list[Row]) -> Rows:
    import pyarrow as pa

    return pa.Table.from_pylist(rows) if rows else table.empty_query()
