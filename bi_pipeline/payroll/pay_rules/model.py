"""A rubric, a rule and a departure, as they come out of the queries. Amounts are in cents."""

from dataclasses import dataclass

KINDS = ("entitlement", "one_off", "scale", "own_amount", "rate", "earlier_amounts", "listed")
"""An item that breaks several rules is reported under the first."""

MIN_PAYSLIPS = 8
"""The fewest payslips that make a rule."""


@dataclass(frozen=True)
class Rubric:
    agency: str
    kind: str
    name: str
    item_class: str
    total: int


@dataclass(frozen=True)
class Rule:
    """Each kind fills in only its own parameters, which follow the figures."""

    kind: str
    rubric: Rubric
    payslips: int
    held: int
    explained: int
    departures: int
    labels: dict[str, str | None] | None
    """The post, grade and so on of a scale's cell: empty where it has none, None where they do not matter."""
    usual: int | None
    levels: list[int] | None
    base: list[Rubric]
    rates: list[float] | None
    cap: int | None
    rises: list[float] | None
    groups: list[list[str]] | None
    """The attribute and the value of each group that does not get the rubric."""


@dataclass(frozen=True)
class Departure:
    payslip_id: str
    rule: Rule
    amount: int
    expected: int
    confidence: float
    paid_expected: int | None
    """How many payslips have the expected amount, under a scale or a list."""
    base_amount: int | None
    previous: int | None
    group: list[str] | None
    group_size: int | None
    paid_in_group: int | None
