"""Preparing a series for the Gaussian process: its usable periods, on a nearly logarithmic scale."""

from dataclasses import dataclass

import numpy as np

from bi_pipeline.revenue.distribution import warp
from bi_pipeline.revenue.forecast import UnsuitableSeriesError
from bi_pipeline.revenue.models._occasional import Split, split_occasional, without_gross_errors
from bi_pipeline.revenue.series import Floats, Frequency, Series

WINDOW = 96
MIN_VALUES = 4
RECENT_VALUES = 36
ZEROS_WHEN_DORMANT = 12
# Under this share of the usual size the scale turns from logarithmic to linear, so that a month that
# collects almost nothing is a large miss and not an infinite one.
LINEAR_BELOW = 0.157


@dataclass(frozen=True, eq=False)
class PreparedSeries:
    series: Series
    plausible: Series
    """The same without values that are surely errors."""
    split: Split | None
    """Of a lumpy series, whose occasional receipts are gaps in `warped`."""
    unit: float
    warped: Floats
    grows: bool
    """Whether it is an amount that inflation should raise. One that is often negative is not."""

    @property
    def growth(self) -> float:
        """The median yearly growth over two years, in the last five; NaN if it cannot be estimated."""
        year = 1 if self.series.frequency is Frequency.YEARLY else 12
        latest = self.warped[-5 * year :]
        changes = latest[2 * year :] - latest[: -2 * year]
        changes = changes[~np.isnan(changes)]
        return float(np.median(changes)) / 2 if self.grows and len(changes) else np.nan


def prepare(series: Series) -> PreparedSeries:
    series = _since_dormancy(series.between(max(series.start, series.end - WINDOW + 1), series.end))
    plausible = without_gross_errors(series)
    split = split_occasional(plausible)
    regular = np.where(split.excess > 0, np.nan, plausible.values) if split else plausible.values
    known = regular[~np.isnan(regular)]
    if len(known) < MIN_VALUES:
        raise UnsuitableSeriesError(f"needs {MIN_VALUES} values")
    recent = known[-RECENT_VALUES:]
    if _mostly_zero(recent):
        raise UnsuitableSeriesError("needs values that are mostly not zero")
    if np.ptp(recent) == 0:
        raise UnsuitableSeriesError("needs values that vary")
    refunds = max(-float(np.quantile(recent, 0.1)), 0.0)
    unit = LINEAR_BELOW * float(np.median(np.abs(recent[recent != 0]))) + 3 * refunds
    grows = refunds == 0 and series.frequency is not Frequency.DAILY
    return PreparedSeries(series, plausible, split, unit, warp(regular, unit), grows)


def _since_dormancy(series: Series) -> Series:
    """The part of a series after its last long run of zeros. Raises if that part is too short."""
    seen = np.flatnonzero(series.observed)
    zeros = np.concatenate([[0], np.cumsum(series.values[seen] == 0)])
    runs = np.flatnonzero(zeros[ZEROS_WHEN_DORMANT:] - zeros[:-ZEROS_WHEN_DORMANT] == ZEROS_WHEN_DORMANT)
    resumed = seen[runs[-1] + ZEROS_WHEN_DORMANT :] if len(runs) else seen
    if len(runs) and (len(resumed) < MIN_VALUES or _mostly_zero(series.values[resumed])):
        raise UnsuitableSeriesError("needs values that are mostly not zero")
    return series.between(series.start + int(resumed[0]), series.end) if len(resumed) else series


def _mostly_zero(values: Floats) -> bool:
    return bool(np.mean(values == 0) >= 0.5)
