"""The Treasury's incremental model: last year's month × (1 + prices) × (1 + quantity).

Its third factor, for changes in the law, and the declared one-offs are applied to every model alike.
"""

from dataclasses import replace

import numpy as np

from bi_pipeline.revenue.distribution import rescaled
from bi_pipeline.revenue.drivers import ACTIVITY, PRICES, Driver
from bi_pipeline.revenue.forecast import Forecast, ForecastContext, UnsuitableSeriesError
from bi_pipeline.revenue.models import _gp
from bi_pipeline.revenue.models._occasional import split_occasional, without_gross_errors
from bi_pipeline.revenue.models._random_walk import repeat, repeated_from
from bi_pipeline.revenue.series import Series

READS_DRIVERS = True
WINDOW = 96


def forecast(series: Series, horizon: int, context: ForecastContext) -> Forecast:
    """A year with no premise has the usual inflation, and no growth in quantity."""
    _gp.require_monthly(series)
    series = without_gross_errors(_gp.latest(series, WINDOW))
    if split := split_occasional(series):
        series = replace(series, values=series.values - split.excess)
    prices = Driver(PRICES, context.stated_growth.get(PRICES, {}), index=context.prices)
    quantity = next((context.stated_growth[name] for name in ACTIVITY if name in context.stated_growth), {})
    if not (prices.stated or prices.index):
        raise UnsuitableSeriesError('needs IPCA, as a series named "ipca" or as revenue.drivers.ipca.growth')

    def growth(year: int) -> float:
        inflation = prices.growth(year)
        inflation = prices.usual(series.end) if inflation is None else inflation
        return (1 + inflation / 100) * (1 + quantity.get(year, 0.0) / 100)

    repeated = repeat(series, horizon, 12)
    from_years = (series.start + repeated_from(series, horizon, 12)) // 12
    to_years = (series.end + np.arange(1, horizon + 1)) // 12
    rates = {year: growth(year) for year in range(from_years.min() + 1, to_years.max() + 1)}
    factors = [
        np.prod([rates[year] for year in range(first + 1, last + 1)])
        for first, last in zip(from_years, to_years, strict=True)
    ]
    return rescaled(repeated, np.array(factors))
