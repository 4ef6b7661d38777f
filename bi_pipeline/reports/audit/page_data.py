"""The queries behind the audit page: its totals, its lists and its charts."""

from bi_pipeline.month import Month
from bi_pipeline.reports.audit.tables import ReportTables
from bi_pipeline.reports.queries import Row, fetch_row, fetch_rows
from bi_pipeline.warehouse.database import Database, read_sql

MAX_BREAKDOWN_GROUPS = 200
MAX_CATEGORIES = 400
MAX_LISTED_PER_PRACTICE = 200
MAX_POINTS = 60_000
MAX_POINTS_PER_CATEGORY = 2_000


def totals(db: Database, tables: ReportTables, month: Month) -> Row:
    query = read_sql(
        __file__,
        "sql/totals.sql",
        findings=tables.findings,
        cases=tables.cases,
        unusual=tables.unusual,
        last_month=month - 1,
    )
    return fetch_row(db, query)


def breakdown(db: Database, tables: ReportTables, column: str) -> list[Row]:
    """The findings grouped by a column, largest first. Each row's `total` is the number of groups."""
    query = f"""
        SELECT {column} AS name, count(*) AS findings, sum(amount_at_stake) AS at_stake,
            count(*) FILTER (is_new) AS new, count(*) OVER () AS total
        FROM {tables.findings} WHERE NOT widespread GROUP BY 1
        ORDER BY at_stake DESC, findings DESC, name LIMIT {MAX_BREAKDOWN_GROUPS}
    """
    return fetch_rows(db, query)


def trail_runs(db: Database) -> list[Row]:
    """Each trail's outcomes, those that did not run first."""
    query = """
        SELECT title, status, detail, sum(payslips) AS payslips, sum(findings) AS findings,
            list(DISTINCT source ORDER BY source) AS sources
        FROM trail_runs GROUP BY trail, title, status, detail
        ORDER BY list_position(['broken', 'not_applicable', 'findings', 'passed'], status),
            title, trail, detail
    """
    return fetch_rows(db, query)


def files(db: Database) -> list[Row]:
    return fetch_rows(db, "FROM payroll_files ORDER BY file, source")


def filter_loss(db: Database, tables: ReportTables) -> Row:
    """Each trail's findings by band, and for each band the mean of the trails' cumulative shares."""
    band_start = "split_part(band, '-', 1)::INTEGER"
    found = "FROM filter_loss QUALIFY sum(findings) OVER (PARTITION BY trail) > 0"
    bands = f"""
        SELECT band, split_part(band, '-', 2)::INTEGER / 100 AS set_aside,
            round(list_avg(list(cumulative_share ORDER BY trail)), 6) AS lost
        FROM ({found}) GROUP BY band ORDER BY {band_start}
    """
    trails = f"""
        SELECT title, findings, loss, lower, upper
        FROM (SELECT trail, list(findings ORDER BY {band_start}) AS findings FROM ({found}) GROUP BY trail)
        JOIN {tables.trails} USING (trail) LEFT JOIN set_aside_loss USING (trail)
        ORDER BY list_sum(findings) DESC, trail
    """
    return {"bands": fetch_rows(db, bands), "trails": fetch_rows(db, trails)}


def lists(db: Database, tables: ReportTables, limit: int) -> Row:
    """At most `limit` findings and as many cases. A row's `number` is its payslip's index in `payslips`."""
    findings = read_sql(
        __file__,
        "sql/listed_findings.sql",
        findings=tables.findings,
        limit=limit,
        per_practice=MAX_LISTED_PER_PRACTICE,
    )
    db.execute(f"CREATE OR REPLACE TEMP TABLE listed_findings AS {findings}")
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE listed_payslips AS
        SELECT row_number() OVER (ORDER BY min(place), min(list)) - 1 AS number, payslip
        FROM (
            SELECT payslip, place, 1 AS list FROM listed_findings
            UNION ALL SELECT payslip, place, 2 FROM {tables.unusual}
        )
        GROUP BY payslip
    """)
    numbered = "JOIN listed_payslips USING (payslip) ORDER BY place"
    details = db.execute(read_sql(__file__, "sql/payslip_details.sql", listed_payslips="listed_payslips"))
    payslips = [{"items": items, "months": months} for items, months in details.fetchall()]
    unlisted = "payslip, title, severity, statistical, widespread"
    practices = f"""
        SELECT practice, count(*) AS findings, sum(amount_at_stake) AS amount_at_stake, sum(gross) AS gross,
            bool_or(widespread) AS widespread
        FROM {tables.findings} WHERE practice IN (SELECT practice FROM listed_findings)
        GROUP BY practice ORDER BY practice
    """
    return {
        "practices": {row["practice"]: row for row in fetch_rows(db, practices)},
        "findings": _without_nulls(
            db,
            f"SELECT * EXCLUDE ({unlisted}) FROM listed_findings {numbered}",
        ),
        "unusual": _without_nulls(db, f"SELECT * EXCLUDE (payslip) FROM {tables.unusual} {numbered}"),
        "cases": _without_nulls(db, f"FROM {tables.cases} ORDER BY place LIMIT {limit}"),
        "payslips": payslips,
        "trails": {row["trail"]: row for row in fetch_rows(db, f"FROM {tables.trails} ORDER BY trail")},
    }


def category_charts(db: Database, tables: ReportTables) -> list[Row]:
    """What is drawn for each of the largest categories, with samples that fit in `MAX_POINTS`."""
    db.execute(f"""
        CREATE TEMP TABLE largest_categories AS
        SELECT category, count(*) AS payslips, sum(gross) AS gross
        FROM payslips GROUP BY ALL ORDER BY payslips DESC, category LIMIT {MAX_CATEGORIES}
    """)
    sizes = [size for (size,) in db.execute("SELECT payslips FROM largest_categories").fetchall()]
    points = MAX_POINTS_PER_CATEGORY
    while sum(min(size, points) for size in sizes) > MAX_POINTS:
        points = points * 4 // 5
    query = read_sql(
        __file__,
        "sql/category_charts.sql",
        categories="largest_categories",
        findings=f"(FROM {tables.findings} WHERE NOT widespread)",
        points=points,
        marks=points // 4,
    )
    return fetch_rows(db, query)


def _without_nulls(db: Database, query: str) -> list[Row]:
    """The query's rows without their NULL columns, to keep the page small."""
    return [
        {name: value for name, value in row.items() if value is not None} for row in fetch_rows(db, query)
    ]
