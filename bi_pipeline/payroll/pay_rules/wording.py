"""Rules and departures in words that an auditor can check against the payroll."""

from collections.abc import Sequence

from bi_pipeline.language import money, number
from bi_pipeline.payroll.classes import CLASS_LABELS
from bi_pipeline.payroll.pay_rules.model import MIN_PAYSLIPS, Departure, Rubric, Rule
from bi_pipeline.translation import N_, Translator

MAX_NAMED = 4

_ATTRIBUTES = {
    "category": N_("category {value}"),
    "status": N_("status {value}"),
    "bond": N_("bond {value}"),
    "post": N_("post {value}"),
    "grade": N_("grade {value}"),
    "function": N_("função {value}"),
    "weekly_hours": N_("{value} hours a week"),
}
_STAFF = {
    "active": N_("active staff"),
    "retired": N_("retirees"),
    "pensioner": N_("survivors with a pension"),
    "statutory": N_("statutory staff"),
    "member": N_("judges and prosecutors"),
    "elected": N_("elected officials"),
    "commissioned": N_("commissioned staff"),
    "temporary": N_("temporary staff"),
    "employee": N_("public employees"),
    "military": N_("military staff"),
    "seconded": N_("seconded staff"),
    "intern": N_("interns"),
}


def describe(_: Translator, rule: Rule) -> str:
    item = item_name(_, rule.rubric)
    match rule.kind:
        case "scale":
            amount = _money(_, rule.usual)
            return _("{item} is {amount} for {group}.", item=item, amount=amount, group=_applies_to(_, rule))
        case "listed":
            amounts = _some(_, [_money(_, level) for level in rule.levels or ()])
            return _("{item} is an amount that several people get: {amounts}.", item=item, amounts=amounts)
        case "rate":
            return _("{item} is {formula}.", item=item, formula=_formula(_, rule))
        case "own_amount" if rule.rises:
            rises = _some(_, [_percent(_, rise) for rise in rule.rises])
            return _(
                "{item} is the person's last one, after a general raise of {rises}.", item=item, rises=rises
            )
        case "own_amount":
            return _("{item} is the person's last one, or a step on from it.", item=item)
        case "earlier_amounts":
            return _("{item} is an amount that was paid in the months before.", item=item)
        case "entitlement":
            groups = _some(_, [_group(_, *group) for group in rule.groups or ()])
            return _("{item} is not paid in these groups: {groups}.", item=item, groups=groups)
        case "one_off":
            return _("{item} is paid once, not month after month.", item=item)
        case "none" if rule.payslips < MIN_PAYSLIPS:
            return _("{item} is on too few payslips to show a rule.", item=item)
    return _("{item} follows no rule that the payroll shows.", item=item)


def _applies_to(_: Translator, rule: Rule) -> str:
    labels = {name: value for name, value in (rule.labels or {}).items() if value is not None}
    stated = [_group(_, name, value) for name, value in labels.items() if value or name == "function"]
    return ", ".join(stated) or (_("the rest of those who get it") if labels else _("all who get it"))


def reason(_: Translator, departure: Departure) -> str:
    rule = departure.rule
    values = {
        "item": item_name(_, rule.rubric),
        "amount": _money(_, departure.amount),
        "expected": _money(_, departure.expected),
        "previous": _money(_, departure.previous),
        "others": number(departure.paid_expected or 0, _.language),
        "held": number(rule.held, _.language),
        "covered": number(rule.payslips, _.language),
    }
    match rule.kind:
        case "scale":
            text = N_("{item} is {amount}; {others} other payslips ({group}) have {expected}.")
            values["group"] = _applies_to(_, rule)
        case "listed":
            text = N_(
                "{item} is {amount}, where {held} of {covered} payslips have an amount that several share. "
                "The nearest among its peers is {expected}, on {others} payslips."
            )
        case "rate":
            text = N_(
                "{item} is {amount}; on {held} of {covered} payslips it is {formula}, "
                "which here is {expected} on a base of {base}."
            )
            values |= {"formula": _formula(_, rule), "base": _money(_, departure.base_amount)}
        case "own_amount" if departure.expected != departure.previous:
            text = N_("{item} is {amount}; last month's {previous} with the general raise is {expected}.")
        case "own_amount":
            text = N_(
                "{item} is {amount}; last month it was {expected}. The post and grade are the same, "
                "and no general raise or known step gives the change."
            )
        case "earlier_amounts":
            text = N_(
                "{item} is {amount}, which nobody got in the months before. "
                "Its post and grade have lost a payslip of {previous} since last month."
            )
        case "entitlement":
            text = N_(
                "{item} is {amount}; {without} of the {size} payslips of its group ({group}) have none."
            )
            size = departure.group_size or 0
            values |= {
                "group": _group(_, *departure.group or ()),
                "size": number(size, _.language),
                "without": number(size - (departure.paid_in_group or 0), _.language),
            }
        case _:
            text = N_("{item} of {amount} is paid for the third month running; others get it once.")
    return _(text, **values)


def _name(_: Translator, rubric: Rubric) -> str:
    label = CLASS_LABELS.get(rubric.item_class)
    return f"{_(label)} ({rubric.name})" if label else _("item {name}", name=rubric.name)


def item_name(_: Translator, rubric: Rubric) -> str:
    name = _name(_, rubric)
    return name[0].upper() + name[1:]


def _group(_: Translator, attribute: str, value: str) -> str:
    if attribute in ("status", "bond") and value in _STAFF:
        return _(_STAFF[value])
    return _(_ATTRIBUTES[attribute], value=value) if value else _("no função")


def _formula(_: Translator, rule: Rule) -> str:
    base = " + ".join(_name(_, part) for part in sorted(rule.base, key=lambda part: (-part.total, part.name)))
    rates = [_percent(_, rate) for rate in rule.rates or ()]
    if rule.rates == [1]:
        text = _("equal to {base}", base=base)
    elif len(rates) > 2 * MAX_NAMED:
        text = _(
            "one of {count} rates from {low} to {high} of {base}",
            count=len(rates),
            low=rates[0],
            high=rates[-1],
            base=base,
        )
    else:
        text = _("{rates} of {base}", rates=_(" or ").join(rates), base=base)
    return _("{formula}, or the cap of {cap}", formula=text, cap=_money(_, rule.cap)) if rule.cap else text


def _some(_: Translator, texts: Sequence[str]) -> str:
    named = "; ".join(texts[:MAX_NAMED])
    rest = len(texts) - MAX_NAMED
    return _("{named}; and {count} more", named=named, count=number(rest, _.language)) if rest > 0 else named


def _money(_: Translator, cents: int | None) -> str:
    return money((cents or 0) / 100, _.language)


def _percent(_: Translator, share: float) -> str:
    return number(100 * share, _.language, 2).rstrip("0").rstrip(".,") + "%"
