"""What the office knows and a model cannot: drivers' paths, changes in the law and one-off receipts."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline.revenue.distribution import rescaled
from bi_pipeline.revenue.drivers import PRICES, Driver, elasticities
from bi_pipeline.revenue.forecast import Decomposition, Forecast
from bi_pipeline.revenue.hierarchy import Hierarchy, matching, no_match
from bi_pipeline.revenue.series import Floats, Frequency, Series
from bi_pipeline.settings.revenue import DatedPremise, LawChange, OneOff, RevenueSettings

# What is left of a revenue that is abolished, since a distribution cannot be scaled to nothing.
MIN_FACTOR = 1e-12

Effects = dict[str, Floats]
"""What each premise adds to the expected value of each period, by the premise's label."""


def label(premise: DatedPremise) -> str:
    change = f" {premise.percent:+g}%" if isinstance(premise, LawChange) else ""
    return premise.name or f"{premise.series}{change}, {premise.month}"


def build_drivers(
    settings: RevenueSettings, indices: Mapping[str, Series], scenario: str | None
) -> list[Driver]:
    """`indices` are the drivers' monthly levels, by their names in lower case."""
    changed = settings.scenarios.get(scenario or "", {})
    return [
        Driver(name, driver.growth | changed.get(name, {}), driver.elasticity, indices.get(name.lower()))
        for name, driver in settings.drivers.items()
    ]


class Premises:
    """The premises of one scenario, each with the series that it acts on. Totals follow their parts."""

    def __init__(
        self,
        settings: RevenueSettings,
        names: Collection[str],
        hierarchy: Hierarchy,
        indices: Mapping[str, Series],
        scenario: str | None = None,
    ) -> None:
        self.drivers = build_drivers(settings, indices, scenario)
        self.prices = next(
            (each for each in self.drivers if each.is_prices), Driver(PRICES, {}, index=indices.get(PRICES))
        )
        self.law_changes: dict[str, list[LawChange]] = defaultdict(list)
        self.one_offs: dict[str, list[OneOff]] = defaultdict(list)
        self.notes: list[str] = []
        known = {*names, *hierarchy.breakdowns}
        for change in settings.law_changes:
            if not (found := matching(change.series, known)):
                self.notes.append(no_match("The change in the law for", change.series, known))
            if change.scenario in (None, scenario):
                for name in {part for each in found for part in hierarchy.parts(each)}:
                    self.law_changes[name].append(change)
        for one_off in settings.one_offs:
            if one_off.series not in known:
                self.notes.append(no_match("The one-off for", one_off.series, known))
            elif one_off.series in hierarchy.breakdowns:
                self.notes.append(
                    f'The one-off for "{one_off.series}" is not used. Name a part of that total.'
                )
            elif one_off.scenario in (None, scenario):
                self.one_offs[one_off.series].append(one_off)
        self.notes += [
            no_match(f"The elasticity to {driver.name} of", pattern, names)
            for driver in self.drivers
            for pattern in driver.elasticities
            if not matching(pattern, names)
        ]

    def base(self, series: Series) -> Series:
        """The history to forecast from: without its one-offs, and as if today's law had always held."""
        if not self._is_dated(series):
            return series
        regular = series.values - self.one_off_amounts(series.name, series.start, series.end)
        return replace(series, values=regular / self._law(series, series.start))

    def one_off_amounts(self, name: str, first: int, last: int) -> Floats:
        """For each of those months. NaN where the amount was not given."""
        amounts = np.zeros(last - first + 1)
        for one_off in self.one_offs.get(name, ()):
            if first <= (period := Month.parse(one_off.month).index) <= last:
                amounts[period - first] += np.nan if one_off.amount is None else one_off.amount
        return amounts

    def law_factors(self, name: str, first: int, last: int) -> Floats:
        """For each of those months, the product of the changes in force."""
        periods, factors = np.arange(first, last + 1), np.ones(last - first + 1)
        for change in self.law_changes.get(name, ()):
            factors[periods >= Month.parse(change.month).index] *= _factor(change)
        return factors

    def apply(
        self, series: Series, forecast: Forecast, drivers: Sequence[Driver]
    ) -> tuple[Forecast, Effects]:
        """From the forecast of the `base` to that of the series. Each effect is on top of those before it."""
        if series.frequency is not Frequency.MONTHLY or not (drivers or self._is_dated(series)):
            return forecast, {}
        ahead = np.arange(1, len(forecast.point) + 1) + series.end
        fitted = elasticities(self.base(series), drivers) if drivers else ()
        factors = [
            (driver.name, np.exp(elasticity * driver.departure(series.end, len(ahead))))
            for driver, elasticity in zip(drivers, fitted, strict=True)
        ]
        factors += [
            (label(change), np.where(ahead >= start, _factor(change), 1.0))
            for change in self.law_changes.get(series.name, ())
            if (start := Month.parse(change.month).index) > series.end
        ]
        effects: Effects = defaultdict(lambda: np.zeros(len(ahead)))
        factor, offset = np.ones(len(ahead)), np.zeros(len(ahead))
        for name, own in factors:
            effects[name] += forecast.expected * factor * (own - 1)
            factor = factor * own
        for one_off in self.one_offs.get(series.name, ()):
            amounts = (one_off.amount or 0.0) * (ahead == Month.parse(one_off.month).index)
            effects[label(one_off)] += amounts
            offset += amounts
        parts = forecast.parts and self._restored(series, forecast.parts, factor, offset)
        shown = {name: effect for name, effect in effects.items() if effect.any()}
        return replace(rescaled(forecast, factor, offset), parts=parts), shown

    def _is_dated(self, series: Series) -> bool:
        named = series.name in self.law_changes or series.name in self.one_offs
        return named and series.frequency is Frequency.MONTHLY

    def _law(self, series: Series, first: int) -> Floats:
        """What each month from `first` collected, as a multiple of what it would under the origin's law."""
        factors = self.law_factors(series.name, first, series.end)
        return np.asarray(factors / factors[-1])

    def _restored(
        self, series: Series, parts: Decomposition, factor: Floats, offset: Floats
    ) -> Decomposition:
        scale = np.concatenate([self._law(series, parts.start), factor])
        declared = np.concatenate([self.one_off_amounts(series.name, parts.start, series.end), offset])
        one_off = scale * parts.one_off + np.nan_to_num(declared)
        return Decomposition(parts.start, scale * parts.trend, scale * parts.season, one_off)


def _factor(change: LawChange) -> float:
    return max(1 + change.percent / 100, MIN_FACTOR)
