"""Detects total rows and total rubrics, which would double a table's sums if they were loaded."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.numbers import number_sql
from bi_pipeline.warehouse.database import Database, literal

_TOTAL_LABEL = r"(?i)^((sub.?)?tota(l|is)|soma|[0-9.]+ (registros|servidores|linhas))\b"
_MAX_TOTAL_ROWS = 10_000
_NET = re.compile(
    r"((total|valor|salario|remuneracao|rendimento)_)?(liquid[oa]|net)(_a_receber|_total|_pay)?|99999"
)
_SUM = re.compile(
    r"(sub_?)?total(_(de|d[oa]s))?"
    r"(_(geral|brut[oa]|gross|proventos|vencimentos|rendimentos|vantagens|creditos"
    r"|descontos|deducoes|debitos|deductions))?|9999[78]"
)


def drop_total_rows(db: Database, rows: str, labels: Sequence[str], amount: str, is_report: bool) -> int:
    """Delete the total rows from the table `rows`, and return how many there were.

    A total row names nobody in the columns `labels`, and either says "total" or is the sum of rows above it.
    In a report, such a sum may be labelled with its section, and only lack one of the usual labels.
    """
    if not labels:
        return 0
    says_total = " OR ".join(f"regexp_matches({label}, '{_TOTAL_LABEL}')" for label in labels)
    is_blank = {label: f"coalesce(NOT regexp_matches({label}, '[\\pL\\pN]'), true)" for label in labels}
    names_nobody = " AND ".join(
        f"({is_blank[each]} OR regexp_matches({each}, '{_TOTAL_LABEL}'))" for each in labels
    )
    usual = [label for label in labels if is_report and _is_usually_given(db, rows, label)]
    is_suspect = " OR ".join([f"({names_nobody})", *(is_blank[label] for label in usual)])
    [(count,)] = db.execute(f"SELECT count(*) FROM {rows} WHERE {is_suspect}").fetchall()
    if not 0 < count <= _MAX_TOTAL_ROWS:
        return 0
    candidates = db.execute(f"""
        SELECT line, {names_nobody} AS is_unnamed, is_unnamed AND ({says_total}), {amount},
            count(*) FILTER (NOT ({names_nobody})) OVER above,
            coalesce(sum({amount}) FILTER (NOT ({names_nobody})) OVER above, 0)
        FROM {rows} WHERE reject_reason IS NULL
        WINDOW above AS (ORDER BY line ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        QUALIFY {is_suspect} ORDER BY line
    """).fetchall()
    lines, starts, dropped_rows, dropped_sum = [], {Decimal(0): 0}, 0, Decimal(0)
    for line, is_unnamed, is_labelled, own, rows_above, sum_above in candidates:
        rows_above, sum_above = rows_above - dropped_rows, sum_above - dropped_sum
        start = starts.get(sum_above - own) if own and sum_above else None
        is_total = is_labelled or (start is not None and rows_above - start > 1)
        if is_total:
            lines.append(line)
            dropped_rows, dropped_sum = dropped_rows + (not is_unnamed), dropped_sum + own * (not is_unnamed)
        if is_total or is_unnamed:
            starts.setdefault(sum_above, rows_above)
    db.execute(f"DELETE FROM {rows} WHERE list_contains(?, line)", [lines])
    return len(lines)


def _is_usually_given(db: Database, rows: str, label: str) -> bool:
    return bool(db.execute(f"SELECT 2 * count({label}) > count(*) FROM {rows}").fetchall()[0][0])


def total_mismatch(cells: Cells, columns: Mapping[str, str], rows: str) -> list[str]:
    """A note if the table's own total is not the sum of its rows. `columns` maps cells to amounts."""
    for cell, amount in columns.items() if cells.totals else ():
        index = int(cell.removeprefix("c"))
        texts = [row.cells[index] for row in cells.totals if len(row.cells) > index]
        [(last, summed, added)] = cells.db.execute(
            f"""
            SELECT [last(comma ORDER BY n), last(point ORDER BY n)], [sum(comma), sum(point)],
                (SELECT coalesce(sum({amount}), 0) FROM {rows})
            FROM (
                SELECT n, {number_sql("text", ",", 2)} AS comma, {number_sql("text", ".", 2)} AS point
                FROM unnest(?::VARCHAR[]) WITH ORDINALITY AS totals(text, n)
            )
            """,
            [texts],
        ).fetchall()
        if any(last) and added not in (*last, *summed):
            return [
                f'{cells.label}, line {cells.totals[-1].line}: the total of "{cells.names[cell]}" is not the '
                f"sum of the rows, {added:,.2f}. Check that no row is missing."
            ]
    return []


def mark_total_rubrics(db: Database, rows: str, label: str) -> list[str]:
    """In the table `rows`, turn the items that are a payslip's own totals into memos. Returns a note."""
    rubrics = db.execute(f"""
        SELECT DISTINCT coalesce(rubric_name, rubric), kind FROM {rows}
        WHERE reject_reason IS NULL AND kind <> 'memo'
    """).fetchall()
    itemised = {
        kind for name, kind in rubrics if not (_SUM.fullmatch(fold(name)) or _NET.fullmatch(fold(name)))
    }
    totals = sorted(
        {
            name
            for name, kind in rubrics
            if (kind in itemised and _SUM.fullmatch(fold(name))) or (itemised and _NET.fullmatch(fold(name)))
        }
    )
    if not totals:
        return []
    names = ", ".join(map(literal, totals))
    db.execute(f"UPDATE {rows} SET kind = 'memo' WHERE coalesce(rubric_name, rubric) IN ({names})")
    return [f"{label}: the rubrics {names} are totals of other items, so they are loaded as memos."]
