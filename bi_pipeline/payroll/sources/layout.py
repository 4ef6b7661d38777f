"""The schema of a payroll layout: a TOML file that maps a source's columns to the facts of a payslip.

A fact is a field that a source may provide, such as `month`, `cpf` or `amount`. `FACTS` lists them.
"""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PositiveInt, model_validator

from bi_pipeline.errors import suggestion
from bi_pipeline.payroll.classes import CLASSES, UNKNOWN
from bi_pipeline.payroll.rubrics import KINDS

Status = Literal["active", "retired", "pensioner"]
Bond = Literal[
    "statutory",
    "member",
    "elected",
    "commissioned",
    "temporary",
    "employee",
    "military",
    "seconded",
    "intern",
]
VOCABULARIES = {
    "status": get_args(Status),
    "bond": get_args(Bond),
    "payslip_type": ("normal", "supplementary"),
    "kind": KINDS,
    "exclusive_dedication": ("true", "false"),
}
TEXTS = (
    *("person_id", "cpf", "name", "agency", "category", "post", "second_post", "grade", "function"),
    *("retirement_kind", "pension_kind", "relationship", "deceased_id", "deceased_cpf", "deceased_name"),
    *("rubric", "rubric_name", "rubric_group"),
)
COUNTS = ("posts", "benefits", "weekly_hours", "monthly_hours", "dependants")
DATES = (
    *("birth_date", "entry_date", "exit_date", "death_date"),
    *("benefit_start", "benefit_end", "deceased_death_date"),
)
AMOUNTS = ("amount", "stated_net", "deceased_pay")
FACTS = ("month", "year", "earned_month", "pension_share", *TEXTS, *VOCABULARIES, *COUNTS, *DATES, *AMOUNTS)
ITEM_FACTS = ("rubric", "rubric_name", "rubric_group", "kind", "amount", "earned_month")
PAY_FACTS = ("month", "year", *ITEM_FACTS, "stated_net")
"""Facts that only the table with the pay can give."""

FITA_FIELDS = (
    *("agency", "month", "person_id", "name", "cpf", "birth_date", "dependants"),
    *("regime", "situation", "weekly_hours", "post", "entry_date", "exit_date", "death_date"),
    *("kind", "rubric", "amount", "gross", "deductions", "stated_net", "item_count", "person_count"),
)
OPTIONAL_FITA_FIELDS = (
    *("grade", "function", "new_function", "function_exit", "new_function_exit", "payment", "earned_month"),
    *("retirement_kind", "benefit_start", "benefit_end", "relationship", "pension_kind", "pension_nature"),
    *("deceased_id", "deceased_name", "deceased_cpf", "deceased_death_date"),
    *("share_numerator", "share_denominator"),
)


def _one_of(what: str, known: tuple[str, ...]) -> AfterValidator:
    def check(word: str) -> str:
        if word not in known:
            raise ValueError(f'"{word}" is not {what}. {suggestion(word, known).rstrip(".")}')
        return word

    return AfterValidator(check)


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f'"{pattern}" is not a regular expression: {error}') from None
    return pattern


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _shorthand_for(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Pattern = Annotated[str, AfterValidator(_compiles)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class FactSource(_Section):
    """Where a fact, or a piece of one, comes from. A column's name may list alternatives, as `a|b`."""

    column: Names = ()
    value: str | None = None
    """The fact where there is no column, or where none of `values` matches."""
    extract: Pattern | None = None
    """Takes the fact out of a longer text: the first group of this expression."""
    values: dict[Pattern, str] = {}
    """The first expression found in the cell, once folded to `lower_case_words`, gives the fact."""

    @model_validator(mode="after")
    def _validate(self) -> Self:
        if not self.column and self.value is None:
            raise ValueError("give a column or a value")
        if self.extract and not re.compile(self.extract).groups:
            raise ValueError("extract needs a group in parentheses")
        for pattern, meaning in self.values.items():
            try:
                re.sub(pattern, meaning, "")
            except (re.error, IndexError):
                raise ValueError(f'"{meaning}" refers to a group that "{pattern}" lacks') from None
        return self


FactSources = Annotated[
    tuple[Annotated[FactSource, _shorthand_for("column")], ...], BeforeValidator(_as_list)
]
Facts = dict[Annotated[str, _one_of("a fact of a payslip", FACTS)], FactSources]


class AmountColumn(_Section):
    """A column of amounts in a wide table."""

    item_class: Annotated[str, _one_of("a class", (*CLASSES, UNKNOWN, ""))] = ""
    """If empty, the class is looked up in `rubrics.csv`."""
    includes: Names = ()
    """Makes it a subtotal of other columns, of which only the remainder is an item.

    A column of the other kind is one that it is stated net of.
    """
    never_negative: bool = False
    """Where the subtotal is below its parts, they count and it does not."""
    negated: bool = False
    """The column has the opposite sign to the others of its kind."""
    outside_stated_net: bool = False
    part_of: str = ""
    """In a breakdown, what the main table calls the item that this column is part of."""

    @model_validator(mode="before")
    @classmethod
    def _from_toml(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return {"item_class" if key == "class" else key: entry for key, entry in value.items()}
        return {"item_class": value} if isinstance(value, str) else value


class RegisterLayout(_Section):
    """A second table in the same archive, which describes the people. It is joined on the layout's `key`."""

    columns: Facts = {}


class Situation(_Section):
    status: Status = "active"
    bond: Bond | None = None
    deceased: bool = False
    """The record's dates are those of the person who died, not of the pensioner who is paid."""


FitaField = Annotated[str, _one_of("a field of the fita", (*FITA_FIELDS, *OPTIONAL_FITA_FIELDS))]


class FitaLayout(_Section):
    pensioners: bool = False
    """Whether it is the pensioners' tape, whose records are of other types."""
    codes: dict[FitaField, dict[str, str]] = {}
    """What the codes of a field mean."""
    positions: dict[FitaField, tuple[PositiveInt, PositiveInt]] = {}
    """The start, counted from 1, and the width of each field."""
    regimes: dict[str, Bond] = {}
    situations: dict[str, Situation] = {}


class Layout(_Section):
    title: str = ""
    based_on: str | None = None
    """The layout that provides the keys which this one leaves out."""
    inferred: bool = False
    """Titles give the facts that no column does, and a cell that only describes a person rejects no row."""
    remembered: str | None = None
    """A digest of the one header that it is for. It gives way to a reading that fits the sums better."""
    breakdown: bool = False
    """The table breaks down items of another, and adds no money."""
    derive_deductions: bool = False
    """What the other columns leave beyond the stated net is a deduction."""
    memos: Names = ()
    """Columns of amounts that are not pay."""
    decimal: Literal[",", "."] | None = None
    deduction_sign: Literal["positive", "negative", "either", "by_payslip"] | None = None
    """How an ordinary deduction is written. Left out, it is the sign that most of them have."""
    one_month: bool = False
    """A file never holds more than one month."""
    nulls: Names = ()
    optional: Names = ()
    """Columns that a file may lack."""
    key: Names = ()
    """The columns that tell payslips apart in a long table, and that join a register."""
    columns: Facts = {}
    income: dict[str, AmountColumn] = {}
    deductions: dict[str, AmountColumn] = {}
    people: RegisterLayout | None = None
    fita: FitaLayout | None = None

    @property
    def is_long(self) -> bool:
        return "rubric" in self.columns
