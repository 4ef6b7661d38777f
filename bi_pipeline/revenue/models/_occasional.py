"""Occasional large receipts, such as an auction or a dividend, told apart from a series' regular flow.

They are a compound process: each calendar month has its chance of one, and their sizes are log-normal.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import betaln

from bi_pipeline.revenue.forecast import OccasionalReceipts
from bi_pipeline.revenue.series import Floats, Frequency, Series

MIN_MONTHS = 24
# A receipt is occasional from this multiple of the usual value, and this many deviations above it.
MIN_RATIO, MIN_DEVIATIONS = 1.6, 3.0
# However erratic the series, this multiple is enough.
SURE_RATIO = 3.0
# A series is lumpy if it has had this many, and they made this share of its revenue.
MIN_RECEIPTS, MIN_SHARE = 3, 0.07
# A record says that large receipts happen, and little of their mean.
RECORD_MULTIPLE = 1.5
GROSS_MULTIPLE = 30.0
FORGETTING_MONTHS = 30.0
YEARLY_GROWTH = 0.065
# The years of evidence that the whole series' chance may count for, against one calendar month's.
PRIOR_YEARS = np.array([0.1, 0.5, 2.0, 8.0, 32.0])


@dataclass(frozen=True, eq=False)
class Split:
    series: Series
    excess: Floats
    """Each month's occasional receipt; 0 if it had none."""
    level: Floats
    """The running median."""

    def ahead(self, horizon: int) -> OccasionalReceipts:
        had, age = self.excess > 0, np.arange(len(self.excess))[::-1]
        weights = np.exp(-age / FORGETTING_MONTHS) * self.series.observed
        # Old receipts are raised to today's prices, unless the series itself has shrunk since.
        growth = np.minimum(np.exp(YEARLY_GROWTH * age / 12), self.level[-1] / self.level)
        sizes = (self.excess * growth)[had]
        sizes = np.minimum(sizes, RECORD_MULTIPLE * np.sort(sizes)[-2])
        centre = np.average(np.log(sizes), weights=weights[had])
        variance = np.average((np.log(sizes) - centre) ** 2, weights=weights[had])
        chance = np.resize(_monthly_chances(had, weights), horizon)
        rise = YEARLY_GROWTH * np.arange(1, horizon + 1) / 12
        return OccasionalReceipts(
            chance,
            log_size=centre + rise,
            deviation=float(np.sqrt((variance + 0.04) * (len(sizes) + 1) / (len(sizes) - 1))),
            mean=chance * np.average(sizes, weights=weights[had]) * np.exp(rise),
        )


def without_gross_errors(series: Series) -> Series:
    """The series with gaps for one or two values that dwarf all the others, as those in the wrong unit do."""
    sizes = np.abs(series.values)
    ordered = np.sort(sizes[sizes > 0])
    # With fewer than three seasons, they could be the season's peaks.
    if len(ordered) < max(3 * series.frequency.season, 12):
        return series
    return replace(series, values=np.where(sizes > GROSS_MULTIPLE * ordered[-3], np.nan, series.values))


def split_occasional(series: Series) -> Split | None:
    """None unless the series is lumpy."""
    known = series.values[series.observed]
    if series.frequency is not Frequency.MONTHLY or len(known) < MIN_MONTHS or known.sum() <= 0:
        return None
    # The small addition keeps a month of nothing from counting as infinitely far below.
    small = 0.1 * np.median(known[known > 0])
    logs = np.log(np.interp(series.periods, series.periods[series.observed], known.clip(0)) + small)
    level = np.median(sliding_window_view(np.pad(logs, 6, mode="reflect"), 13), axis=1)
    by_year = _by_year(logs - level, np.nan)
    # A peak belongs to the season only if nearly every year has it.
    season = np.sort(by_year, axis=0)[(len(logs) // 12) // 4].clip(0)
    usual = level + np.resize(season, by_year.size)[-len(logs) :]
    rises = logs - usual
    deviation = 1.48 * np.median(np.abs(rises - np.median(rises)))
    threshold = np.clip(MIN_DEVIATIONS * deviation, np.log(MIN_RATIO), np.log(SURE_RATIO))
    had = _irregular((rises > threshold) & series.observed)
    excess = np.where(had, np.exp(logs) - np.exp(usual), 0.0)
    if had.sum() < MIN_RECEIPTS:
        return None
    # Without the record, which may be an error.
    record = excess.max() - np.sort(excess)[-2]
    is_lumpy = excess.sum() - record >= MIN_SHARE * (np.abs(known).sum() - record)
    return Split(series, excess, np.exp(level)) if is_lumpy else None


def _irregular(high: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The high months, less those of a season that began or ended, and those of a new level."""
    by_year = _by_year(high.astype(float), np.nan)
    switches = np.nansum(np.abs(np.diff(by_year, axis=0)), axis=0)
    is_season = (switches <= 1) & (np.nansum(by_year, axis=0) >= 2)
    had = high & ~np.resize(is_season, by_year.size)[-len(high) :]
    latest_run = int(np.argmin(high[::-1]))
    if latest_run >= 3:
        had[-latest_run:] = False
    return had


def _monthly_chances(had: NDArray[np.bool_], weights: Floats) -> Floats:
    """For the twelve months after the origin: beta-binomial means, averaged over the prior's strength."""
    overall = np.average(had, weights=weights)
    a, b = PRIOR_YEARS[:, None] * overall, PRIOR_YEARS[:, None] * (1 - overall)
    counts, years = (_by_year(each.astype(float), 0.0).sum(axis=0) for each in (had, weights > 0))
    evidence = (betaln(a + counts, b + years - counts) - betaln(a, b)).sum(axis=1)
    hits, seen = (_by_year(each, 0.0).sum(axis=0) for each in (had * weights, weights))
    chances = (a + years * hits / np.maximum(seen, 1e-12)) / (a + b + years)
    return np.asarray(np.average(chances, axis=0, weights=np.exp(evidence - evidence.max())))


def _by_year(values: Floats, missing: float) -> Floats:
    """(years, 12), ending at the origin. So the first column is the month after it."""
    return np.concatenate([np.full(-len(values) % 12, missing), values]).reshape(-1, 12)
