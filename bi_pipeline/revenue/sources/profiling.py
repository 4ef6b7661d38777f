"""Writes a parsed file to its cache, and says which months it bears on."""

from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.files import digest
from bi_pipeline.intake.inputs import FileProfile
from bi_pipeline.month import Month
from bi_pipeline.revenue.sources.cache import BUDGETS_FILE, LABELS_FILE, PARTS_FILE, VALUES_FILE, FileSummary
from bi_pipeline.revenue.sources.continuity import continuity_notes
from bi_pipeline.revenue.sources.monthly import sum_by_month
from bi_pipeline.revenue.sources.price_indices import PRICE_SERIES
from bi_pipeline.revenue.sources.reader import ParsedFile
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.tables.revenue import VALUE


def cache_file(db: Database, parsed: ParsedFile, cache_dir: Path) -> FileProfile:
    monthly, notes = sum_by_month(db, parsed.values)
    tiny = db.execute(
        f"DELETE FROM {monthly} WHERE value <> 0 AND value::{VALUE} = 0 RETURNING month"
    ).fetchall()
    if tiny:
        notes.append(f"{len(tiny):,} values up to {max(tiny)[0]} are too small to store, and were left out.")
    tables = {"monthly": monthly, "value_type": VALUE, "budgets": parsed.budgets, "parts": parsed.parts}
    queries = {
        VALUES_FILE: f"SELECT * REPLACE (value::{VALUE} AS value) FROM {monthly} ORDER BY month, series",
        BUDGETS_FILE: read_sql(__file__, "sql/dated_budgets.sql", **tables),
        PARTS_FILE: read_sql(__file__, "sql/dated_parts.sql", **tables),
        LABELS_FILE: f"FROM {parsed.labels}",
    }
    for name, query in queries.items():
        db.execute(f"COPY ({query}) TO {literal(cache_dir / name)}")
    values, budgets, parts, labels = (f"FROM {literal(cache_dir / name)}" for name in queries)

    months = db.execute(f"""
        SELECT month, count(*), sum(value), bool_and(series IN {PRICE_SERIES}),
            md5(string_agg(concat_ws('|', series, key, value, count, partial), chr(10) ORDER BY series))
        FROM ({values}) GROUP BY month
    """).fetchall()
    sums = {month: (count, total) for month, count, total, _, _ in months}
    counts = parsed.line_counts
    skipped = sum(counts.skipped.values())
    FileSummary(
        read=counts.read, loaded=counts.loaded, skipped=skipped, rejected=parsed.rejected, sums=sums
    ).save(cache_dir)

    contents: dict[str, list[object]] = {month: [content] for month, *_, content in months}
    for query in (budgets, parts):
        rows = f"SELECT known, row::VARCHAR AS text FROM ({query}) AS row"
        digests = f"SELECT known, md5(string_agg(text, '' ORDER BY text)) FROM ({rows}) GROUP BY known"
        for month, content in db.execute(digests).fetchall():
            contents.setdefault(month, []).append(content)
    if not contents:
        raise InputError(f"{notes[-1]} Nothing remains. For an index, choose a later base.")
    context = contents.keys() - {month for month, _, _, only_prices, _ in months if not only_prices}
    for row in parsed.rejected:
        contents.setdefault(row.month or min(contents), []).append(row.model_dump())
    notes += continuity_notes(db, values, labels, parts, {int(month[:4]) for month in sums})
    return FileProfile(
        {Month.parse(month): digest(content) for month, content in sorted(contents.items())},
        _summary(db, parsed.title, values, budgets),
        (*parsed.notes, *notes, *filter(None, [parsed.remedy.lstrip()])),
        counts.rejected,
        frozenset(map(Month.parse, context)),
    )


def _summary(db: Database, title: str, values: str, budgets: str) -> str:
    [(series_count, name, first, last, count)] = db.execute(
        f"SELECT count(DISTINCT series), min(series), min(month), max(month), count(*) FROM ({values})"
    ).fetchall()
    [(budgeted, years)] = db.execute(
        f"SELECT count(DISTINCT series), list(DISTINCT year ORDER BY year) FROM ({budgets})"
    ).fetchall()
    of_budgets = f"budgets of {budgeted:,} series for {_span(years[0], years[-1])}" if budgeted else ""
    if not count:
        return f"{title or 'Revenue'}: {of_budgets}, and no receipts"
    series = f'the series "{name}"' if series_count == 1 else f"{series_count:,} series"
    of_values = f"{title or 'Revenue'}, {_span(first, last)}: {series}, {count:,} values"
    return "; ".join(filter(None, [of_values, of_budgets]))


def _span(first: object, last: object) -> str:
    return str(first) if first == last else f"{first} to {last}"
