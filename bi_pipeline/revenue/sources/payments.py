"""Recognises a list of payments, whose rows are added up and whose payers are not kept."""

import re
from collections.abc import Callable, Sequence

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells
from bi_pipeline.intake.names import fold
from bi_pipeline.revenue.sources import vocabulary
from bi_pipeline.revenue.sources.column_types import Column
from bi_pipeline.revenue.sources.measures import has_word, names_receipts

_PAYER = (
    r"^((nome|nm|no|razao social|cod|codigo|id|inscricao) (d[eo] )?)?"
    r"(contribuinte|pagador|sacado|devedor|sujeito passivo|razao social|payer|taxpayer)( nome)?$"
)
_PAY = r"salario|remuneracao|vencimentos|proventos|cargo|lotacao|gross|deductions|descontos"
_CPF = re.compile(r"[\d*]{3}\.[\d*]{3}\.[\d*]{3}-[\d*]{2}")
_COMPANY = re.compile(r"\b(ltda|eireli|s[./]a|epp|me)\b\.?$", re.I)
_MIN_ROWS = 20


def payer_columns(cells: Cells, columns: Sequence[Column]) -> list[Column]:
    """The columns that say who paid. A table about people with no sign of revenue is refused."""
    names = list(cells.names.values())
    has_government = any(map(vocabulary.names_government, names))
    payers = [
        column
        for column in columns
        if vocabulary.names_person(column.name)
        or has_word(_PAYER, column.name)
        or column.mostly(_CPF.fullmatch)
        # Beside the name of a town or a body, a CNPJ is its own.
        or (has_word("cnpj", column.name) and not has_government and len(set(column.sample)) > 1)
    ]
    personal = next(filter(vocabulary.names_person, names), None)
    has_revenue = any(
        names_receipts(name) or has_word("tributo|imposto|receita|taxa", name) for name in names
    )
    if personal and (not has_revenue or any(has_word(_PAY, name) for name in names)):
        raise InputError(
            f'{cells.label} has the column "{personal}", so its rows are about people. If it is a payroll, '
            'add it as one. If it is revenue, call its column of amounts "Valor pago".'
        )
    return payers


def payment_labels(
    cells: Cells,
    labels: Sequence[str],
    count: Callable[..., int],
    period: str,
    *,
    has_payer: bool,
    is_paid: bool,
) -> list[str] | None:
    """The labels to add a list of payments up by, or None for any other table.

    `count` gives the number of distinct values of SQL expressions. `is_paid` says that the amounts are
    named as payments. Only columns known not to hold payers are kept, as theirs may have any name.
    """
    rows, periods = count("line"), count(period)
    revenue = [key for key in labels if _names_revenue(cells.names[key])]
    known = [key for key in labels if key in revenue or _names_body(cells.names[key])]
    unknown = [key for key in labels if key not in known]
    is_daily = _has_days(cells, period)
    may_name_payers = unknown and is_daily and (is_paid or _names_companies(cells, unknown))
    if has_payer or (may_name_payers and _is_irregular(labels, count, period)):
        return [key for key in revenue if rows < _MIN_ROWS or count(key) <= rows / 2]
    if not (labels and rows >= _MIN_ROWS and periods > 3 and count(*labels) > 0.8 * rows):
        return None
    # A batch's number is shared by many rows, but by no two periods.
    shared = [
        key
        for key in (known if is_daily else labels)
        if count(key) <= rows / 2 and count(key) < count(key, period)
    ]
    return shared if count(*shared) <= 0.8 * rows else [key for key in shared if key in known]


def _names_revenue(name: str) -> bool:
    return vocabulary.names_revenue(name) or fold(name) in ("codigo", "cod", "code")


def _names_body(name: str) -> bool:
    return vocabulary.names_government(name) or vocabulary.names_breakdown(name)


def _is_irregular(labels: Sequence[str], count: Callable[..., int], period: str) -> bool:
    """Payers may pay twice in a day, and skip most months. A series has one row in nearly every period."""
    month = f"{period}[:7]"
    return count(period, *labels) < count("line") or 2 * count(month, *labels) < count(month) * count(*labels)


def _has_days(cells: Cells, period: str) -> bool:
    return bool(cells.db.execute(f"FROM {cells.view} WHERE length({period}) = 10 LIMIT 1").fetchall())


def _names_companies(cells: Cells, keys: Sequence[str]) -> bool:
    texts = cells.db.execute(
        f"SELECT DISTINCT unnest([{', '.join(keys)}]) FROM {cells.view} LIMIT 1000"
    ).fetchall()
    return any(_COMPANY.search(text or "") for (text,) in texts)
