"""What the audit page shows of the learned rules. Every list is bounded, for payrolls of any size."""

from itertools import groupby

from bi_pipeline.reports.queries import Row, fetch_row, fetch_rows
from bi_pipeline.warehouse.database import Database, read_sql

MAX_RUBRICS, MAX_RULES_EACH, MAX_CHANGES = 60, 100, 40


def pay_rules_data(db: Database) -> Row:
    """From `pay_rules`, `pay_rule_changes` and `payslips`."""
    totals = fetch_row(
        db,
        """
        SELECT count(*) FILTER (kind <> 'none') AS rules,
            count(DISTINCT (agency, rubric, item_kind)) AS rubrics,
            count(DISTINCT agency) AS agencies, coalesce(sum(departures), 0) AS departures,
            sum(explained) / (SELECT nullif(sum(gross), 0) FROM payslips) AS explained,
            (SELECT count(*) FROM pay_rule_changes) AS changes
        FROM pay_rules
        """,
    )
    query = read_sql(__file__, "sql/pay_rules.sql", max_rubrics=MAX_RUBRICS, max_rules=MAX_RULES_EACH)
    by_rubric = [list(rules) for _, rules in groupby(fetch_rows(db, query), lambda rule: rule["place"])]
    changes = fetch_rows(db, read_sql(__file__, "sql/pay_rule_changes.sql", max_changes=MAX_CHANGES))
    return totals | {"by_rubric": by_rubric, "listed_changes": changes}
