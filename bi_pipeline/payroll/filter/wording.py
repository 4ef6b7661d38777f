"""The sentences that say what makes a payslip unusual."""

from bi_pipeline.language import Language, money, number, percent
from bi_pipeline.payroll.classes import CLASS_LABELS
from bi_pipeline.payroll.filter.measures import Measure
from bi_pipeline.translation import N_, Translator

MEASURE_LABELS = {
    **CLASS_LABELS,
    "gross": N_("gross pay"),
    "net": N_("net pay"),
    "pay": N_("recurring pay after the ceiling cut"),
    "person_pay": N_("recurring pay over the person's payslips"),
    "other_pay": N_("recurring pay on the person's other payslips"),
    "deductions": N_("deductions"),
    "net_gap": N_("stated net less computed net"),
    "deductions_share": N_("deductions over gross pay"),
    "irrf_share": N_("income tax over recurring pay"),
    "pss_share": N_("pension contribution over recurring pay"),
    "loan_share": N_("loans over recurring pay"),
    "pay_change": N_("change in recurring pay since last month"),
    "gross_change": N_("change in gross pay since last month"),
    "person_payslips": N_("the person's payslips in the month"),
    "posts": N_("posts"),
    "meal_items": N_("items that pay the meal allowance"),
    "weekly_hours": N_("weekly hours"),
    "age": N_("age"),
    "since_exit": N_("days since leaving"),
    "since_death": N_("days since death"),
    "thirteenth_returned": N_("advance on the 13th salary taken back"),
    "unknown_income": N_("earnings of no known class"),
    "unknown_deduction": N_("deductions of no known class"),
}

_GROUP_LABELS = {
    "peers": N_("comparable payslips of its category"),
    "kind": N_("comparable payslips of the whole payroll"),
    "holders": N_("comparable payslips where it is not zero"),
    "band": N_("comparable payslips with about the same pay"),
}


def comparison_reason(
    _: Translator, measure: Measure, group: str, value: float, median: float, size: int, beyond: int
) -> str:
    """A measure against its group, in which `beyond` payslips are further from the median on its side."""
    count = number(beyond, _.language)
    if value >= median:
        rank = _("higher: {count}", count=count) if beyond else _("none is higher")
    else:
        rank = _("lower: {count}", count=count) if beyond else _("none is lower")
    text = _(
        "{name}: {value}, against a median of {median} in the {size} {group} ({rank}).",
        name=_(MEASURE_LABELS[measure.name]),
        value=_format_value(measure, value, _.language),
        median=_format_value(measure, median, _.language),
        size=number(size, _.language),
        group=_(_GROUP_LABELS[group]),
        rank=rank,
    )
    return text[0].upper() + text[1:]


def mixture_reason(_: Translator, gross: float, deductions: float) -> str:
    return _(
        "Gross pay of {gross} with deductions of {deductions} lies apart from the rest of its category.",
        gross=money(gross, _.language),
        deductions=money(deductions, _.language),
    )


def few_peers_reason(_: Translator, peers: int) -> str:
    """`peers` counts the payslip itself."""
    if peers == 1:
        return _("No other payslip has its category, type and status.")
    return _("Only {count} payslips have its category, type and status.", count=number(peers, _.language))


def rare_pair_reason(_: Translator, first: str, second: str, count: int, size: int) -> str:
    """Two classes of items that `count` of the month's `size` payslips have together."""
    return _(
        "Items that seldom go together: {first} and {second}, on {count} of the month's {size} payslips.",
        first=_(MEASURE_LABELS[first]),
        second=_(MEASURE_LABELS[second]),
        count=number(count, _.language),
        size=number(size, _.language),
    )


def _format_value(measure: Measure, value: float, language: Language) -> str:
    if measure.unit == "money":
        return money(value, language)
    return percent(value, language) if measure.unit == "share" else number(value, language)
