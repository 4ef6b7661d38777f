"""The budget's account of its own method, which the law requires, and its warnings."""

from collections import Counter
from collections.abc import Iterable

from bi_pipeline.language import month_name, number
from bi_pipeline.revenue.budget import BudgetTables
from bi_pipeline.revenue.remarks import last_period_remark
from bi_pipeline.translation import Translator

MAX_NAMES = 3


def method(tables: BudgetTables, _: Translator) -> list[str]:
    models = Counter(each.model for each in tables.results if each.forecast)
    lumpy = [
        each
        for each in tables.results
        if each.forecast and each.forecast.joint and each.forecast.joint.occasional
    ]
    paragraphs = [
        _(
            "Each series is forecast from its monthly receipts up to {month}. The models that ran, and on "
            "how many series: {models}.",
            month=month_name(tables.origin, _.language),
            models="; ".join(f"{name}, {number(count, _.language)}" for name, count in models.most_common()),
        ),
        "auto" in models
        and _(
            "The model auto is a Gaussian process on the logarithm of the last eight years, with a trend, a "
            "season, working days, changes of level and one-off months."
        ),
        lumpy
        and _(
            "Occasional large receipts are forecast apart from the regular flow, by their chance and size, "
            "in: {names}.",
            names=_some((each.series.name for each in lumpy), _),
        ),
        _(
            "Amounts are expected values, which are right on average and so can be added up. Totals are "
            "forecast too, and all are then adjusted as little as possible so that each total is the sum of "
            "its parts."
        ),
        _(
            "Declared one-offs are taken out of the history, and past changes in the law are applied to all "
            "of it. The drivers, the changes to come and the scheduled one-offs are then applied to the "
            "forecast."
        ),
        _(
            "The tables follow the fiscal responsibility law (Lei Complementar 101/2000): articles 12 and 4 "
            "for the years and the prices, 13 for the targets and 9 for their tracking."
        ),
    ]
    return [each for each in paragraphs if isinstance(each, str)]


def warnings(tables: BudgetTables, _: Translator) -> list[str]:
    found = []
    if tables.constant.isna().any(axis=None):
        found.append(
            _(
                "Constant prices need IPCA for each year. Add it as a revenue file, or state it in the "
                "settings as revenue.drivers.ipca.growth."
            )
        )
    prices = tables.projection.premises.prices
    if assumed := [str(year) for year in tables.inflation if prices.growth(year) is None]:
        found.append(
            _("No IPCA is stated for {years}, so the usual rate is assumed.", years=", ".join(assumed))
        )
    if tables.outlook["official"].isna().all():
        found.append(
            _(
                "No budget was given for {year}, so the targets share out the forecast. Add a file that has "
                "it, or state it in the settings as revenue.official_estimates.",
                year=tables.year,
            )
        )
    regular = [each.series.name for each in tables.results if each.presence == 1]
    known = tables.months_known.loc[regular, : (tables.origin + 1).year - 1]
    if len(incomplete := known.index[((known > 0) & (known < 12)).any(axis=1)]):
        found.append(_("A past year lacks some of its months in: {names}.", names=_some(incomplete, _)))
    if doubted := [each.series.name for each in tables.results if last_period_remark(each)]:
        found.append(
            _("The latest months are unusual, and worth checking, in: {names}.", names=_some(doubted, _))
        )
    return found


def _some(names: Iterable[str], _: Translator) -> str:
    quoted = [f"“{name}”" for name in names]
    listed = ", ".join(quoted[:MAX_NAMES])
    more = number(len(quoted) - MAX_NAMES, _.language)
    return listed if len(quoted) <= MAX_NAMES else _("{names} and {n} more", names=listed, n=more)
