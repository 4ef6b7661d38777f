"""The payroll layouts that a home can read with: its own, then the built-in ones."""

from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.home import Home
from bi_pipeline.intake.layouts import load_layouts
from bi_pipeline.payroll.sources.layout import (
    AMOUNTS,
    DATES,
    FITA_FIELDS,
    ITEM_FACTS,
    PAY_FACTS,
    VOCABULARIES,
    FactSource,
    Layout,
)

BUILT_IN = Path(__file__).with_name("layouts")


def payroll_layouts(home: Home) -> dict[str, Layout]:
    """Every layout by name, in the order in which they are tried."""
    layouts, own = _built_in(), own_layouts(home)
    resolved = {}
    for name, layout in own.items():
        # A layout may be based on the built-in one that it overrides.
        others = {other: base for other, base in own.items() if other != name}
        resolved[name] = _resolve_base(name, layout, layouts | others)
        if error := _first_error(resolved[name]):
            raise UserError(f"{home.layouts / name}.toml: {error}")
    # A table with a new column still fits its old layout, so layouts with more columns are tried first.
    fullest = sorted(resolved.items(), key=lambda each: -len(each[1].income | each[1].deductions))
    return dict(fullest) | {name: layout for name, layout in layouts.items() if name not in own}


def own_layouts(home: Home) -> dict[str, Layout]:
    return load_layouts([home.layouts], "payroll", Layout)


@cache
def _built_in() -> dict[str, Layout]:
    layouts = load_layouts([BUILT_IN], "payroll", Layout)
    return {name: _resolve_base(name, layout, layouts) for name, layout in layouts.items()}


def _resolve_base(name: str, layout: Layout, bases: dict[str, Layout]) -> Layout:
    if layout.based_on is None:
        return layout
    if layout.based_on not in bases:
        raise UserError(
            f'The layout {name} is based on "{layout.based_on}", which is unknown or is based on it in turn. '
            + suggestion(layout.based_on, bases)
        )
    others = {other: base for other, base in bases.items() if other != layout.based_on}
    base = _resolve_base(name, bases[layout.based_on], others)
    return Layout.model_validate(_merge(base.model_dump(), layout.model_dump(exclude_unset=True)))


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merge(base.get(key), change) for key, change in changes.items()}


def _first_error(layout: Layout) -> str | None:
    """The first validation error of a layout that has been merged with its base, if any."""
    if layout.fita:
        required = () if layout.fita.pensioners else FITA_FIELDS
        missing = [name for name in required if name not in layout.fita.positions]
        return (
            f'[fita.positions] lacks {missing[0]}. Add it, or based_on = "fita-espelho".' if missing else None
        )
    wide = bool(layout.income or layout.deductions)
    people = layout.people.columns if layout.people else {}
    included = [part for item in (layout.income | layout.deductions).values() for part in item.includes]
    errors = {
        "name the columns of amounts under [income] and [deductions], or else give amount under [columns].": (
            wide == ("amount" in layout.columns)
        ),
        "a table with one row per item needs rubric under [columns].": (
            not layout.is_long and bool(set(ITEM_FACTS).intersection(layout.columns) - {"earned_month"})
        ),
        "a table with one row per item needs person_id, cpf or name under [columns], or a key.": (
            layout.is_long and not layout.key and not {"person_id", "cpf", "name"} & set(layout.columns)
        ),
        "rubric and amount cannot be optional.": any(
            set(source.column) & set(layout.optional)
            for fact in ("rubric", "amount")
            for source in layout.columns.get(fact, ())
        ),
        "a column cannot be under both [income] and [deductions].": bool(
            set(layout.income) & set(layout.deductions)
        ),
        "[people] needs a key, the columns that both tables have.": bool(people) and not layout.key,
        f"{', '.join(PAY_FACTS)} cannot come from [people].": any(fact in people for fact in PAY_FACTS),
    }
    amounts = layout.income | layout.deductions
    for name, item in amounts.items():
        errors[f'"{name}" includes a column that is not listed beside it.'] = not (
            set(item.includes) <= set(amounts) - {name}
        )
    errors["a memo cannot also be under [income] or [deductions]."] = not set(layout.memos).isdisjoint(
        amounts
    )
    errors["derive_deductions needs a wide table with stated_net under [columns]."] = (
        layout.derive_deductions and (layout.is_long or "stated_net" not in layout.columns)
    )
    errors["subtotals include one another in a circle."] = _is_circular(layout)
    errors["a column is included in more than one subtotal."] = len(included) > len(set(included))
    for fact, sources in [*layout.columns.items(), *people.items()]:
        if known := VOCABULARIES.get(fact):
            words = {word for source in sources for word in [*source.values.values(), source.value] if word}
            errors[f"{fact} can only be {', '.join(known)}."] = not words <= set(known)
        if fact in (*AMOUNTS, *DATES):
            errors[f"{fact} takes the name of one column."] = sources != (
                FactSource(column=sources[0].column[:1] or ("?",)),
            )
    return next((error for error, applies in errors.items() if applies), None)


def _is_circular(layout: Layout) -> bool:
    parts = {name: item.includes for name, item in (layout.income | layout.deductions).items()}
    try:
        TopologicalSorter(parts).prepare()
    except CycleError:
        return True
    return False
