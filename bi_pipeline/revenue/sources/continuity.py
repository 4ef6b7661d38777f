"""Warns when most series of one year do not go on in the next, as when a chart of accounts is renumbered."""

import difflib
from collections.abc import Collection

from bi_pipeline.revenue.sources.drafts import draft_text
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.warehouse.database import Database, read_sql

_BROKEN = 0.8
"""Series do not join if those with the same name in both years hold less than this share of the money."""
_JOINED = 0.95
_MAX_RENAMED = 12


def continuity_notes(db: Database, values: str, labels: str, parts: str, years: Collection[int]) -> list[str]:
    """A note for the last break between one of `years` and a year beside it.

    `values`, `labels` and `parts` are queries for the cached tables of those names.
    """
    levels = db.execute(read_sql(__file__, "sql/continuity.sql", values=values, labels=labels)).fetchall()
    for year, _, share, series in (row for row in levels if row[1] is None):
        if share >= _BROKEN or not {year, year - 1} & set(years):
            continue
        own = [row[1:] for row in levels if row[0] == year and row[1] is not None]
        if not own:
            continue
        cause = (
            f"Most series would not join between {year - 1} and {year}: those that keep their name hold "
            f"{share:.0%} of the money. Codes or labels changed, so each would start a new, short history."
        )
        joining = [(count, name, kept) for name, kept, count in own if kept >= _JOINED and count > 1]
        # Series that include one another cannot be added up to a coarser level.
        has_totals = db.execute(f"FROM ({parts}) WHERE basis <> 'labels' LIMIT 1").fetchall()
        joining = [each for each in joining if each[0] == series or not has_totals]
        if joining:
            count, name, kept = max(joining)
            purpose = f'To add them up by "{name}"'
            layout = Layout(series=(name,), repeats="sum")
            result = (
                f"That gives {count:,} series in {year}, and those that join hold {kept:.0%} of the money."
            )
            return [f"{cause} {draft_text(purpose, layout, result)}"]
        return [f"{cause} {_mapping(db, values, year)}"]
    return []


def _mapping(db: Database, values: str, year: int) -> str:
    """A draft that gives the largest series that ended the most similar name among those that began."""
    ended, begun = (
        [
            name
            for (name,) in db.execute(f"""
                SELECT min(series) FROM ({values}) WHERE month[:4] IN ('{year - 1}', '{year}')
                GROUP BY key HAVING bool_and(month[:4] = '{only}')
                ORDER BY sum(abs(value)) DESC, 1 LIMIT {limit}
            """).fetchall()
        ]
        for only, limit in ((year - 1, _MAX_RENAMED), (year, 4 * _MAX_RENAMED))
    )
    pairs = {}
    for old in ended:
        for new in difflib.get_close_matches(old, begun, n=1):
            pairs[old] = new
            begun.remove(new)
    if not pairs:
        return 'Pair old and new names with rename = { "old" = "new" } in a layout.'
    result = (
        "The pairs are those of the largest series with the most similar names: check them, and add others."
    )
    return draft_text("To join them by name", Layout(rename=pairs), result)
