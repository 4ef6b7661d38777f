"""From series to forecasts that add up and follow the premises.

history → less one-offs, under today's law → model → reconciliation → premises → totals again
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bi_pipeline.revenue import models
from bi_pipeline.revenue.aggregation import added_totals, presences
from bi_pipeline.revenue.batch import SeriesBatch
from bi_pipeline.revenue.forecast import Forecast
from bi_pipeline.revenue.hierarchy import build_hierarchy
from bi_pipeline.revenue.premises import Effects, Premises
from bi_pipeline.revenue.reconciliation import moved, reconcile
from bi_pipeline.revenue.runner import ForecastRequest, ForecastResult, run_forecasts
from bi_pipeline.revenue.series import Frequency, Series
from bi_pipeline.settings.revenue import RevenueSettings

DORMANT_MONTHS = 24


def is_active(series: Series) -> bool:
    return bool(series.observed[-DORMANT_MONTHS:].any())


class Projection:
    """The series known at one origin, with their totals and premises.

    `requests` says what to fit, and `results` finishes the fits. They are apart so that the fits of several
    origins can share the workers, and so that scenarios can share the fits.
    """

    def __init__(self, batch: SeriesBatch, known: Sequence[Series], settings: RevenueSettings) -> None:
        self.settings = settings
        drivers = {name.lower() for name in settings.drivers}
        own = [each for each in known if each.name.lower() not in drivers]
        begun = [each for each in own if each.observed.any()]
        self.hierarchy = build_hierarchy(begun, batch.parts, settings.totals, settings.add_totals)
        members = self.hierarchy.all_parts | self.hierarchy.breakdowns.keys()
        self.added = added_totals(begun, self.hierarchy)
        related = [each for each in (*own, *self.added) if each.name in members]
        self.presence = presences(related) if related else {}
        # What adds up is forecast from one origin, even if a part is late.
        origin = max((each.end for each in related), default=0)
        self.own = [each.until(origin) if self.presence.get(each.name) else each for each in own]
        self.origin = origin

        months = [each.end for each in own if each.frequency is Frequency.MONTHLY]
        self.context = batch.context.until(max(months, default=0))
        self._indices = {each.name.lower(): each for each in known if each.name.lower() in drivers}
        if self.context.prices:
            self._indices["ipca"] = self.context.prices
        self.premises = self.scenario(None)

    @property
    def series(self) -> list[Series]:
        return [*self.own, *self.added]

    @property
    def ended(self) -> set[str]:
        """The parts and totals that have had no value of late, and so count as nothing."""
        return {name for name, share in self.presence.items() if not share}

    @property
    def notes(self) -> list[str]:
        return [*self.hierarchy.notes, *self.premises.notes]

    def scenario(self, name: str | None) -> Premises:
        names = dict.fromkeys(each.name for each in self.own)
        return Premises(self.settings, names, self.hierarchy, self._indices, name)

    def requests(
        self, model: str, horizon: int, wanted: Callable[[Series], bool] = is_active
    ) -> list[ForecastRequest]:
        """The added totals are fitted apart, so that adding them changes no other series' fit."""
        bases = self.bases()
        stated = {driver.name.lower(): driver.stated for driver in self.premises.drivers}
        context = replace(self.context, stated_growth=stated)
        return [
            ForecastRequest(model, [bases[each.name] for each in group if wanted(each)], horizon, context)
            for group in (self.own, self.added)
        ]

    def bases(self) -> dict[str, Series]:
        """Each history as `Premises.base` gives it. A total changes by as much as its parts."""
        series = {each.name: each for each in self.series}
        bases = {name: self.premises.base(each) for name, each in series.items()}
        changes = {
            name: replace(each, values=np.where(each.observed, bases[name].values - each.values, 0.0))
            for name, each in series.items()
            if bases[name] is not each
        }
        for name in self.hierarchy.breakdowns:
            total = series[name]
            for part, sign in self.hierarchy.parts(name).items():
                if change := changes.get(part):
                    inside = (total.periods >= change.start) & (total.periods <= change.end)
                    amounts = np.where(inside, change.between(total.start, total.end).values, 0.0)
                    bases[name] = replace(total, values=bases[name].values + sign * amounts)
        return bases

    def results(
        self, fits: Sequence[Sequence[ForecastResult]], scenario: str | None = None
    ) -> list[ForecastResult]:
        """`fits` are the results of `requests`."""
        series, premises = {each.name: each for each in self.series}, self.scenario(scenario)
        fitted = {each.series.name: each for group in fits for each in group}
        forecasts = self._reconciled({name: each.forecast for name, each in fitted.items() if each.forecast})
        self_driven = {
            name: models.load(name).reads_drivers for name in {each.model for each in fitted.values()}
        }
        effects: dict[str, Effects] = {}
        for name in forecasts.keys() - self.hierarchy.breakdowns.keys():
            drivers = () if self_driven[fitted[name].model] else premises.drivers
            if self.presence.get(name, 1.0):
                forecasts[name], effects[name] = premises.apply(series[name], forecasts[name], drivers)
        for name in forecasts.keys() & self.hierarchy.breakdowns.keys():
            effects[name] = self._summed(name, effects)
            if effects[name]:
                forecasts[name] = moved(
                    forecasts[name], forecasts[name].expected + sum(effects[name].values())
                )
        return [
            replace(
                each,
                series=series[name],
                forecast=forecasts.get(name),
                effects=effects.get(name, {}),
                presence=self.presence.get(name, 1.0),
            )
            for name, each in fitted.items()
        ]

    def run(
        self, model: str, horizon: int, workers: int = 1, wanted: Callable[[Series], bool] = is_active
    ) -> list[ForecastResult]:
        return self.results(run_forecasts(self.requests(model, horizon, wanted), workers))

    def _reconciled(self, forecasts: Mapping[str, Forecast]) -> dict[str, Forecast]:
        ends = {each.name: each.end for each in self.series}
        counted = {
            name: replace(each, mean=self.presence[name] * each.expected)
            for name, each in forecasts.items()
            if name in self.presence and ends[name] == self.origin
        }
        running = {name: each for name, each in counted.items() if self.presence[name]}
        return {**forecasts, **counted, **reconcile(running, self.hierarchy)}

    def _summed(self, total: str, effects: Mapping[str, Effects]) -> Effects:
        summed: Effects = {}
        for part, sign in self.hierarchy.parts(total).items():
            for name, effect in effects.get(part, {}).items():
                summed[name] = summed.get(name, 0.0) + sign * effect
        return summed
