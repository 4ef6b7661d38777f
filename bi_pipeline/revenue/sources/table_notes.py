"""Tells the user what became of a table's columns."""

from collections import defaultdict
from collections.abc import Iterable

from bi_pipeline.intake.cells import Cells
from bi_pipeline.revenue.sources.column_roles import ColumnRoles
from bi_pipeline.revenue.sources.layout import Layout
from bi_pipeline.revenue.sources.measures import BUDGETS, Measure, names_receipts, subject
from bi_pipeline.revenue.sources.price_indices import price_series_name
from bi_pipeline.revenue.sources.row_labels import Labels
from bi_pipeline.revenue.sources.vocabulary import names_amount, names_money

_MAX_COLUMNS_NAMED = 6


def column_notes(cells: Cells, roles: ColumnRoles, labels: Labels, layout: Layout) -> list[str]:
    def listed(keys: Iterable[str]) -> str:
        names = [
            f'"{cells.names[key]}"' if cells.names[key] else f"number {int(key[1:]) + 1}" for key in keys
        ]
        more = f" and {len(names) - _MAX_COLUMNS_NAMED} more" if names[_MAX_COLUMNS_NAMED:] else ""
        return ", ".join(names[:_MAX_COLUMNS_NAMED]) + more

    notes = []
    naming = ", ".join(f'"{name}"' for name in labels.naming.values())
    if labels.is_payments:
        by = f" and {naming}" if naming else ""
        notes.append(
            f"{cells.label} is a list of payments. They were added up by month{by}, and no payer is kept."
        )
    elif len(labels.naming) < len(labels.describing):
        notes.append(f"Series of {cells.label} are named by {naming}, which tell them all apart.")
    if labels.is_ledger and not labels.is_payments:
        notes.append(f"{cells.label} has several entries for one series and period. They were added up.")
    if parts := [key for key, heading in roles.values.items() if heading.part]:
        notes.append(f"Parts of a month were added up: {listed(parts)}.")
    if budgets := [key for key, heading in roles.values.items() if heading.measure in BUDGETS]:
        notes.append(f"Read from {cells.label} as a budget, not as receipts: {listed(budgets)}.")
    if roles.is_doubtful:
        notes.append(
            f"Check {cells.label}: by its names, {listed(roles.values)} is not money received. "
            "It was loaded because the table has nothing else."
        )
    elif layout.values is None and (unexplained := _beside_receipts(roles)):
        notes.append(
            f"Check {cells.label}: {listed(unexplained)} also went in as revenue. "
            "To leave any out, list the columns to read as values = [...] in a layout."
        )

    reasons = defaultdict(list)
    for key, measure in roles.left_out.items():
        reasons[measure or "not needed"].append(key)
    reasons["not needed"] += [key for key in roles.labels if key not in labels.describing]
    reasons["payer"] += roles.payers
    left_out = "; ".join(f"{listed(keys)} ({reason})" for reason, keys in reasons.items() if keys)
    if left_out and layout.values is None:
        notes.append(f"Columns of {cells.label} that were left out: {left_out}.")
    return notes


def _beside_receipts(roles: ColumnRoles) -> list[str]:
    """The other columns that were loaded, if one is called simply the receipts.

    Beside `Valor do IPVA` or `ISS arrecadado`, those whose names do not suggest money.
    """
    labels = {
        key: heading.label
        for key, heading in roles.values.items()
        if heading.measure is Measure.RECEIPTS and not heading.kind and not price_series_name(heading.label)
    }
    plain = [key for key, label in labels.items() if names_receipts(label) and not subject(label)]
    if plain:
        return [key for key in labels if key != plain[0]]
    amounts = [key for key, label in labels.items() if names_receipts(label) or names_amount(label)]
    return [key for key in labels if amounts and key not in amounts and not names_money(labels[key])]
