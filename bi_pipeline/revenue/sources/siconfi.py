"""Reads Siconfi's reports, as its site exports them and as its API replies.

They have a row per government, account and `Coluna`. In RREO Anexo 3 the columns `<MR-11>` to `<MR>` are
months, counted back from the last month of the report's bimester.
"""

import re
from dataclasses import replace

from bi_pipeline.errors import InputError
from bi_pipeline.intake.cells import Cells, distinct_values, map_values, unique_name
from bi_pipeline.intake.header import Header, find_header
from bi_pipeline.intake.preview import Preview
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.measures import BUDGETS, stated_measure
from bi_pipeline.revenue.sources.spans import SPAN_MONTHS, parse_span
from bi_pipeline.revenue.sources.titles import stated_period

_MONTHS_BACK = re.compile(r"<MR(?:-(\d\d?))?>")
_COLUMNS = ("Instituição", "Conta", "Coluna", "Valor")
_PERIODICITY = {"B": "B", "Q": "C", "S": "H"}
_NOT_MONTHLY = "not a month or a budget"


def siconfi_header(preview: Preview) -> Header | None:
    """The header of a report. One government's own report has the months across, and gets their names."""
    if header := find_header(preview, lambda keys: {"instituicao", "conta", "coluna", "valor"} <= set(keys)):
        return header
    header = find_header(preview, lambda keys: {"mr_1", "mr"} <= set(keys))
    if header is None:
        return None
    report = _report_period(header.preview)
    above = next((row.cells for row in header.preview.rows if row.line == header.line - 1), ())
    names = [name or "".join(above[index : index + 1]) for index, name in enumerate(header.names)]
    return replace(header, names=tuple(_month(name, report) or name for name in names))


def refuse_ledger_balances(cells: Cells) -> None:
    """The Matriz de Saldos Contábeis has debits and credits of all ledger accounts in one column."""
    if cells.has("tipo_valor") and (cells.has("natureza_conta") or cells.has("natureza_valor")):
        raise InputError(
            f"{cells.label} is Siconfi's matrix of ledger balances (MSC), whose amounts are debits and "
            "credits, not receipts. Monthly revenue is in RREO Anexo 3."
        )


def is_report(cells: Cells) -> bool:
    return all(map(cells.has, _COLUMNS))


def dated_report(header: Header, cells: Cells) -> Cells:
    """The report as a long table of government, account, `Coluna`, period and value."""
    government, account, column, value = map(cells.column, _COLUMNS)
    key = f"concat_ws('|', {_report_sql(header, cells)}, {column})"
    pairs = {text: text.partition("|")[::2] for text in distinct_values(cells, key)}
    periods = {text: _month(heading, report) for text, (report, heading) in pairs.items()}
    kind, is_latest = column, "count(*) OVER () > 0"
    if any(periods.values()):
        budgets = {
            text: report[:4]
            for text, (report, heading) in pairs.items()
            if stated_measure(heading)[0] in BUDGETS and report[:4] in heading
        }
        periods |= budgets
        kind = f"CASE WHEN {column} LIKE '<MR%' THEN 'Realizado' ELSE {column} END"
        # Reports of consecutive bimesters share ten months, which the later one may have corrected.
        is_latest = "report = max(report) OVER (PARTITION BY c0, c3)"
    else:
        periods = {text: report for text, (report, _) in pairs.items()}
    view = unique_name("report")
    cells.db.execute(f"""
        CREATE TEMP TABLE {view} AS
        SELECT * EXCLUDE (report) FROM (
            SELECT line, {government} AS c0, {account} AS c1, {kind} AS c2,
                {map_values(cells, "report_and_column", periods)} AS c3, {value} AS c4,
                report_and_column[:6] AS report
            FROM (SELECT *, {key} AS report_and_column FROM {cells.view})
        ) WHERE c3 NOT NULL QUALIFY {is_latest}
    """)
    [(loaded,)] = cells.db.execute(f"SELECT count(*) FROM {view}").fetchall()
    counts = cells.line_counts
    skipped = (
        {**counts.skipped, _NOT_MONTHLY: counts.loaded - loaded} if loaded < counts.loaded else counts.skipped
    )
    notes = [] if any(len(period or "") == 7 for period in periods.values()) else [_no_months(cells.label)]
    return replace(
        cells,
        view=view,
        names={f"c{index}": name for index, name in enumerate((*_COLUMNS[:3], "Período", "Valor"))},
        line_counts=replace(counts, loaded=loaded, skipped=skipped),
        notes=(*cells.notes, *notes),
    )


def _report_sql(header: Header, cells: Cells) -> str:
    """SQL for the period of a row's report, such as `2023B1`, or `2023` for a yearly one."""
    if not cells.has("exercicio"):
        return f"'{_report_period(header.preview)}'"
    year = cells.column("exercicio")
    if not cells.has("periodo"):
        return year
    letter = (
        map_values(cells, cells.column("periodicidade"), _PERIODICITY)
        if cells.has("periodicidade")
        else "'B'"
    )
    return f"concat({year}, {letter}, {cells.column('periodo')})"


def _report_period(preview: Preview) -> str:
    """Only the titles count: users rename these files, and `2023.1` in a name is not January."""
    period = stated_period(preview, from_name=False)
    if period is None:
        raise InputError(
            f"{preview.label} is a Siconfi report without the title lines that give its year and bimester. "
            "Export it again, or pass --month with the last month of the bimester."
        )
    return period


def _month(heading: str, report: str) -> str | None:
    back = _MONTHS_BACK.fullmatch(heading)
    if back and re.fullmatch(r"\d{4}-\d\d", report):
        return str(Month.parse(report) - int(back[1] or 0))
    span = parse_span(report)
    if not (back and span and span.year):
        return None
    return str(Month(int(span.year), SPAN_MONTHS[span.code[0]] * int(span.code[1])) - int(back[1] or 0))


def _no_months(label: str) -> str:
    return f"{label} is a Siconfi report without months. Monthly revenue is in RREO Anexo 3."
