"""Detects total rows and total rubrics, which would double a table's sums if they were loaded."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.numbers import number_sql
from bi_pipeline.warehouse.database import Database, literal

_TOTAL_LABEL = r"(?i)^(((sub.?)?tota(l|is)|soma|[0-9.]+ (registros|servidores|linhas))\b|[^\pL\pN]+$)"
_MAX_TOTAL_ROWS = 10_000
_NET = re.compile(r"((total|valor|salario|remuneracao)_)?(liquid[oa]|net)(_a_receber|_pay)?|99999")
_SUM = re.compile(
    r"(sub_?)?total(_(de|d[oa]s))?"
    r"(_(geral|brut[oa]|gross|proventos|vencimentos|rendimentos|vantagens|creditos"
    r"|descontos|deducoes|debitos|deductions))?|9999[78]"
)


def drop_total_rows(db: Database, rows: str, labels: Sequence[str], amount: str) -> int:
    """Delete the total rows from the table `rows`, and return how many there were.

    A total row names nobody in the columns `labels`, and either says "total" or is the sum of rows above it.
    """
    if not labels:
        return 0
    is_total = [f"regexp_matches({label}, '{_TOTAL_LABEL}')" for label in labels]
    is_word = [
        f"({test} AND regexp_matches({label}, '[a-zA-Z]'))"
        for test, label in zip(is_total, labels, strict=True)
    ]
    is_unlabelled = " AND ".join(f"coalesce({word}, true)" for word in is_total)
    [(count,)] = db.execute(f"SELECT count(*) FROM {rows} WHERE {is_unlabelled}").fetchall()
    if not 0 < count <= _MAX_TOTAL_ROWS:
        return 0
    candidates = db.execute(f"""
        SELECT line, {" OR ".join(is_word)}, {amount},
            count(*) FILTER (NOT ({is_unlabelled})) OVER above,
            sum({amount}) FILTER (NOT ({is_unlabelled})) OVER above
        FROM {rows} WHERE reject_reason IS NULL
        WINDOW above AS (ORDER BY line) QUALIFY {is_unlabelled} ORDER BY line
    """).fetchall()
    lines, starts = [], {Decimal(0): 0}
    for line, says_total, own, rows_above, sum_above in candidates:
        start = starts.get(sum_above - own) if own and sum_above else None
        if says_total or (start is not None and rows_above - start > 1):
            lines.append(line)
        starts.setdefault(sum_above or Decimal(0), rows_above)
    db.execute(f"DELETE FROM {rows} WHERE list_contains(?, line)", [lines])
    return len(lines)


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
