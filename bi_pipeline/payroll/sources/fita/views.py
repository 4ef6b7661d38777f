"""The views that give a fita's stored records their meaning."""

from collections.abc import Mapping

from bi_pipeline.payroll.sources.base import PayrollTables, ReadContext, default_category_sql
from bi_pipeline.payroll.sources.fita.records import KIND_FACTOR, KINDS
from bi_pipeline.payroll.sources.layout import FitaLayout
from bi_pipeline.warehouse.database import Database, literal, read_sql
from bi_pipeline.warehouse.schema import MONEY

_COLUMNS = (
    *(
        "person_id",
        "person_key",
        "link_key",
        "cpf_valid",
        "name",
        "status",
        "stated_net",
        "posts",
        "dependants",
    ),
    *("birth_date", "exit_date", "benefit_start", "deceased_key", "deceased_link_key"),
)
_STAFF_COLUMNS = (
    *(
        "post",
        "grade",
        "function",
        "bond",
        "weekly_hours",
        "exclusive_dedication",
        "entry_date",
        "death_date",
    ),
    *("payment", "deceased_death_date"),
)
_PENSIONER_COLUMNS = ("relationship", "pension_kind", "pension_share", "benefit_end", "deceased_pay")


def shown_columns(fita: FitaLayout) -> tuple[str, ...]:
    if fita.pensioners:
        return _COLUMNS + _PENSIONER_COLUMNS
    # The kind of retirement is a code, which tells a trail nothing until the layout names it.
    return _COLUMNS + _STAFF_COLUMNS + (("retirement_kind",) if fita.codes.get("retirement_kind") else ())


def create_views(
    context: ReadContext, fita: FitaLayout, people: str, rubric_records: str, deceased: str
) -> PayrollTables:
    """The three names are of the tables of records. Only the pensioners' tape has `deceased`."""
    tables = PayrollTables(context.table("payslips"), context.table("items"), context.table("rubrics"))
    payslips = _pensioners_query(fita, people, deceased) if fita.pensioners else _staff_query(fita, people)
    context.db.execute(f"CREATE VIEW {tables.payslips} AS {payslips}")
    earned = """, CASE WHEN earned_month // 100 BETWEEN 1950 AND 2199 AND earned_month % 100 BETWEEN 1 AND 12
        THEN printf('%d-%02d', earned_month // 100, earned_month % 100) END AS earned_month"""
    context.db.execute(f"""
        CREATE VIEW {tables.items} AS
        SELECT payslip_number, rubric_number, {_money("amount")} AS amount
            {earned if "earned_month" in fita.positions else ""}
        FROM {rubric_records}
    """)
    code = f"lpad((rubric_number % {KIND_FACTOR})::VARCHAR, {fita.positions['rubric'][1]}, '0')"
    kinds = {str(number): kind for number, kind in KINDS.items()}
    kind = _case(f"(rubric_number // {KIND_FACTOR})::VARCHAR", kinds)
    context.db.execute(f"""
        CREATE TABLE {tables.rubrics} AS
        SELECT rubric_number, {code} AS rubric, NULL::VARCHAR AS name, NULL::VARCHAR AS heading,
            {kind} AS kind, NULL::VARCHAR AS class
        FROM (SELECT DISTINCT rubric_number FROM {rubric_records})
    """)
    return tables


def code_notes(db: Database, fita: FitaLayout, people: str, label: str) -> tuple[str, ...]:
    """A note for each field that has codes of unknown meaning."""
    fields = {"relationship": "The trails that need the relationship spare them."}
    if not fita.pensioners:
        fields = {"situation": "They are not taken for active staff.", "payment": "They are taken as paid."}
    notes = []
    for field, effect in fields.items():
        known = fita.situations if field == "situation" else fita.codes.get(field, {})
        counts = db.execute(f"SELECT {field}, count(*) FROM {people} GROUP BY ALL ORDER BY ALL").fetchall()
        unknown = [
            (code, n)
            for code, n in counts
            if code not in known and (code.strip("0 ") or field == "situation")
        ]
        if unknown:
            listed = ", ".join(f'"{code}" ({count:,})' for code, count in unknown)
            table = "situations" if field == "situation" else f"codes.{field}"
            notes.append(
                f"{label} has payslips whose {field} code is unknown: {listed}. {effect} Say what each code "
                f"means under [fita.{table}] in a layout of your own."
            )
    return tuple(notes)


def _staff_query(fita: FitaLayout, people: str) -> str:
    situations = fita.situations.items()
    bonds = {code: each.bond for code, each in situations if each.bond}
    post = _named(fita, "post")
    return read_sql(
        __file__,
        "payslips.sql",
        people=people,
        agency=_case("agency", fita.codes.get("agency", {}), "agency"),
        post=post,
        status=_case("situation", {code: each.status for code, each in situations}, "'unknown'"),
        bond=_case("situation", bonds, _case("regime", fita.regimes)),
        category=default_category_sql(post, "bond", "status"),
        deceased=_case("situation", {code: "yes" for code, each in situations if each.deceased}),
        payment=_case("payment", fita.codes["payment"]),
        retirement_kind=_named(fita, "retirement_kind"),
        **{name: _money(name) for name in ("gross", "deductions", "stated_net")},
    )


def _pensioners_query(fita: FitaLayout, people: str, deceased: str) -> str:
    return read_sql(
        __file__,
        "pensioners.sql",
        people=people,
        agency=_case("agency", fita.codes.get("agency", {}), "agency"),
        deceased=deceased,
        category=default_category_sql("NULL", "NULL", "'pensioner'"),
        **{name: _named(fita, name) for name in ("relationship", "pension_kind", "pension_nature")},
        **{name: _money(name) for name in ("gross", "deductions", "stated_net", "pay")},
    )


def _named(fita: FitaLayout, field: str) -> str:
    """SQL for what the layout calls a field's code, else the code; NULL where it is empty."""
    return _case(field, fita.codes.get(field, {}), f"CASE WHEN trim({field}, '0 ') <> '' THEN {field} END")


def _case(column: str, meanings: Mapping[str, str], otherwise: str = "NULL") -> str:
    cases = " ".join(f"WHEN {literal(code)} THEN {literal(meaning)}" for code, meaning in meanings.items())
    return f"CASE {column} {cases} ELSE {otherwise} END" if cases else otherwise


def _money(cents: str) -> str:
    return f"({cents}::DECIMAL(15,0) * 0.01)::{MONEY}"
