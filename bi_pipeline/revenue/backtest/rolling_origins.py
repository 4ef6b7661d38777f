"""Rolling origins: a series as it was known at earlier times, with what then happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from bi_pipeline.revenue.series import Floats, Frequency, Series

HORIZONS = {Frequency.YEARLY: 3, Frequency.MONTHLY: 12, Frequency.DAILY: 7}
MIN_HISTORY = 6


@dataclass(frozen=True, eq=False)
class Case:
    known: Series
    """Ends at the origin."""
    actual: Floats
    """The periods after the origin; NaN where missing, but never all of them."""


def rolling_cases(batch: Sequence[Series], origins: int, horizon: int | None, step: int | None) -> list[Case]:
    """Each series' latest `origins` cases, `step` periods apart, as far as its history allows.

    The origins of all series lie on one grid, counted back from the latest value of any, so that series
    which inform each other can be forecast together. By default the cases do not overlap.
    """
    ends = {series.frequency: series.end for series in sorted(batch, key=lambda series: series.end)}
    cases: list[Case] = []
    for series in batch:
        ahead = horizon or HORIZONS[series.frequency]
        apart = step or ahead
        latest = series.end - ahead - (series.end - ends[series.frequency]) % apart
        cases += islice(_cases(series, range(latest, series.start, -apart), ahead), origins)
    return cases


def _cases(series: Series, origins: range, horizon: int) -> Iterator[Case]:
    # Seasonal models need two seasons; a series too short for that still gets a test of its second half.
    min_values = max(MIN_HISTORY, min(2 * series.frequency.season, series.observed.sum() // 2))
    for origin in origins:
        known, later = series.until(origin), series.between(origin + 1, origin + horizon)
        if known.observed.sum() >= min_values and later.observed.any():
            yield Case(known, later.values)
