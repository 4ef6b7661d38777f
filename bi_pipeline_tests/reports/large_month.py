"""The tables of a synthetic payroll month of any size, made in SQL, without running the audit."""

from bi_pipeline.warehouse.tables import public_tables

TRAILS = 20

_PAYSLIPS = """
    SELECT '{month}' AS month, 'P' || i AS payslip_id, 'I' || i AS person_id, 'K' || i AS person_key,
        'Synthetic Person Number ' || i AS name, 'Agency ' || i % 211 AS agency,
        'Category ' || i % {categories} AS category, 'A synthetic post' AS post,
        2000 + hash(i) % 3000000 / 100 AS gross, 200 + hash(i) % 3000000 / 400 AS deductions,
        'synthetic.txt' AS file, i AS line
    FROM range({payslips}) t(i)
"""

_TABLES = {
    "payslips": _PAYSLIPS,
    "payslip_items": """
        SELECT month, payslip_id, 'A synthetic rubric with a long name, ' || k AS rubric, 'income' AS kind,
            gross / {items} AS amount, 'bonus' AS class
        FROM payslips, range({items}) t(k)""",
    "payslip_scores": "SELECT month, payslip_id, line % 5 = 0 AS set_aside FROM payslips",
    "payroll_mixtures": """
        SELECT '{month}' AS month, 'Category ' || i AS category, k + 1 AS component, 1 / 30 AS weight,
            'asinh' AS scale, 1.5 + k / 11 AS mean_gross, 0.3 + k / 11 AS mean_deductions,
            0.0123 AS variance_gross, 0.01 AS covariance, 0.0134 AS variance_deductions,
            '{month}' AS fitted_month
        FROM range({categories}) a(i), range(30) b(k)""",
    # The last trail has few findings, and the smallest of all.
    "findings": f"""
        SELECT *, 'trail_' || if(line < 3, {TRAILS - 1}, line % {TRAILS - 1}) AS trail,
            line + 0.25 AS amount_at_stake, 'F' || line AS finding_id, 'C' || line AS case_id,
            'A synthetic reason of the usual length: R$ ' || gross || ' is above its limit.' AS reason,
            false AS set_aside, false AS widespread
        FROM payslips WHERE line < {{findings}}""",
    "finding_statuses": "SELECT finding_id, 'open' AS status FROM findings",
    "trail_runs": f"""
        SELECT 'trail_' || i AS trail, 'Trail ' || i AS title, 'findings' AS status, 'low' AS severity
        FROM range({TRAILS}) t(i)""",
}


def create_tables(db, month, *, payslips, findings, categories=3, items=7):
    sizes = {"payslips": payslips, "findings": findings, "categories": categories, "items": items}
    for table in public_tables():
        db.execute(f"CREATE TABLE {table.name} AS {table.empty_query()}")
        db.execute(f"CREATE TABLE earlier_{table.name} AS {table.empty_query()}")
    for name, query in _TABLES.items():
        rows = query.format(month=month, **sizes)
        shared = [column for column in db.sql(rows).columns if column in db.table(name).columns]
        db.execute(f"INSERT INTO {name} BY NAME SELECT {', '.join(shared)} FROM ({rows})")
