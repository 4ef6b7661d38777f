"""Reads a list into DuckDB. Its CPFs and names get no further than their keyed hashes."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path, PurePath

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.archives import members
from bi_pipeline.intake.cells import Cells, distinct_values, load_cells, map_values, unique_name
from bi_pipeline.intake.dates import read_dates
from bi_pipeline.intake.header import Header, find_header
from bi_pipeline.intake.inputs import InputFile
from bi_pipeline.intake.ledger import rejection_message
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import month_number
from bi_pipeline.intake.preview import previews
from bi_pipeline.month import Month
from bi_pipeline.payroll.person_keys import birth_key_sql, link_key_sql
from bi_pipeline.payroll.registries.columns import DEATHS, WATCH_LIST, ListColumns, recognise_columns
from bi_pipeline.payroll.sources.base import cpf_hash_sql
from bi_pipeline.warehouse.database import Database, literal

_NO_DATE = ("Sem informação", "Não informada", "Não informado", "Não se aplica", "null", "N/A", "NA")
_RULES = {
    "forbidden": "forbid.*|proibid.*|vedad.*",
    "paired": "pair.*|par|paread.*|incompat.*",
    "frozen": "frozen|congelad.*",
}
_CPF = r"\d{3}\.\d{3}\.\d{3}-\d\d|\b\d{11}\b|\*{3}\.?\d{3}\.?\d{3}-?\*\*"


@dataclass(frozen=True)
class ReadList:
    registry: str
    table: str
    """For people: `line`, `person_key` (of a whole CPF), `link_key`, `birth_key`, `birth_date`, `start_date`,
    `end_date`, `details`. For a watch list: `line`, `rubric`, `rule`, `other_rubric`, `agency`, `basis`."""
    entries: int
    last_entry: Month | None
    """The month of its latest entry, before which it cannot have been drawn up."""
    notes: list[str]


def read_list(db: Database, file: InputFile, home: Home, scratch: Path) -> ReadList:
    db.execute("SET VARIABLE cpf_key = ?", [home.cpf_key()])
    found = _find_tables(file, home, scratch)
    table, kind = unique_name("entries"), found[0][1].kind
    registry = kind or _name_of(file)
    if registry in (DEATHS, WATCH_LIST) and not kind:
        raise InputError(
            f"{file.name} lacks the columns of such a list. See docs/registries.md, or rename it."
        )
    queries, notes = [], []
    for header, columns in found:
        if columns.kind != kind:
            raise InputError(f"{file.name} holds lists of different kinds. Save each as a file of its own.")
        cells = load_cells(db, header, scratch, [*columns.facts.values(), *columns.details.values()])
        values, rules = _watch_rules(cells, columns) if kind == WATCH_LIST else _people(cells, columns)
        cells = cells.reject_rows(rules)
        rejected = [(cells.label, line, reason) for line, reason in cells.line_counts.rejected]
        if message := rejection_message(rejected, home.settings.intake):
            raise InputError(message)
        notes += [*cells.notes, *([f"Rows left out as unreadable: {len(rejected):,}."] if rejected else [])]
        selected = ", ".join(f"{value} AS {name}" for name, value in values.items())
        queries.append(f"SELECT line, {selected} FROM {cells.view}")
    db.execute(f"CREATE TEMP TABLE {table} AS {' UNION ALL '.join(queries)}")
    if kind == WATCH_LIST:
        return ReadList(
            registry, table, db.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0], None, notes
        )
    [(entries, unlinked, last)] = db.execute(
        f"""
        SELECT count(*), count(*) FILTER (coalesce(person_key, link_key, birth_key) IS NULL),
            max(start_date) FILTER (start_date <= ?)
        FROM {table}
        """,
        [date.today()],
    ).fetchall()
    needs = "a whole CPF, a masked CPF and a name, or a name and a date of birth"
    if unlinked == entries:
        raise InputError(f"{file.name}: no row identifies a person. Each needs {needs}.")
    if unlinked:
        notes.append(f"Entries that can match nobody: {unlinked:,}. Each needs {needs}.")
    return ReadList(registry, table, entries, last and Month(last.year, last.month), notes)


def _find_tables(file: InputFile, home: Home, scratch: Path) -> list[tuple[Header, ListColumns]]:
    tables = [
        preview for member in members(file, home.settings.intake, scratch) for preview in previews(member)
    ]
    headers = [find_header(table, lambda keys: recognise_columns(keys) is not None) for table in tables]
    found = [
        (header, columns) for header in headers if header and (columns := recognise_columns(header.keys))
    ]
    if not found:
        raise InputError(
            f'{file.name} lacks the header of a registry. A list of people needs a column "cpf", or '
            '"nome" and "nascimento", since a name alone is never matched. A watch list needs "rubric" and '
            '"rule".'
        )
    return found


def _name_of(file: InputFile) -> str:
    """The file's name without its date, so that `socios-2025-03.csv` succeeds `socios-2025-02.csv`."""
    words = fold(PurePath(file.name).name.partition(".")[0]).split("_")
    kept = [re.sub(r"\d{4,}", "", word) for word in words if not word.isdigit() and not month_number(word)]
    return "_".join(filter(None, kept)) or "list"


def _people(cells: Cells, columns: ListColumns) -> tuple[dict[str, str], dict[str, str]]:
    """SQL for each column of the entries, and the conditions that reject a row."""
    given = {fact: cells.column(key) for fact, key in columns.facts.items()}
    cpf, name = (given.get(fact, "NULL::VARCHAR") for fact in ("cpf", "name"))
    dates = dict.fromkeys(("birth_date", "start_date", "end_date"), "NULL::DATE")
    rules: dict[str, str] = {}
    for fact in [fact for fact in dates if fact in given]:
        parsed = read_dates(cells, given[fact], _NO_DATE)
        dates[fact] = parsed.value
        rules |= parsed.reject_rules
    if columns.kind == DEATHS:
        rules["the date of death is empty"] = f"{dates['start_date']} IS NULL"
    # A CPF may stand in a column of any name.
    details = ", ".join(
        f"{literal(detail)}: regexp_replace({cells.column(key)}, {literal(_CPF)}, '…', 'g')"
        for detail, key in columns.details.items()
    )
    return {
        # A longer number is a firm's CNPJ.
        "person_key": rf"CASE WHEN NOT regexp_matches({cpf}, '\d{{12}}|/') THEN {cpf_hash_sql(cpf)} END",
        "link_key": link_key_sql(cpf, name),
        "birth_key": birth_key_sql(name, dates["birth_date"]),
        **dates,
        "details": f"MAP {{{details}}}::MAP(VARCHAR, VARCHAR)",
    }, rules


def _watch_rules(cells: Cells, columns: ListColumns) -> tuple[dict[str, str], dict[str, str]]:
    values = dict.fromkeys(("rubric", "rule", "other_rubric", "agency", "basis"), "NULL::VARCHAR")
    values |= {fact: cells.column(key) for fact, key in columns.facts.items()}
    meanings = {
        text: next((rule for rule, pattern in _RULES.items() if re.fullmatch(pattern, fold(text))), None)
        for text in distinct_values(cells, values["rule"])
    }
    is_alone = f"{values['other_rubric']} IS NULL"
    rule = values["rule"] = map_values(cells, values["rule"], meanings)
    return values, {
        "the rubric is empty": f"{values['rubric']} IS NULL",
        f"the rule is not one of {', '.join(_RULES)}": f"{rule} IS NULL",
        'a pair needs its other rubric, in a column "with"': f"{rule} = 'paired' AND {is_alone}",
    }
