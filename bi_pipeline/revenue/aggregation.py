"""Adding series up, when some are late, have ended or come only now and then."""

from collections.abc import Sequence

import numpy as np

from bi_pipeline.revenue.hierarchy import Hierarchy
from bi_pipeline.revenue.series import Floats, Series

# A series that has this share of its periods is regular. It may be this many periods late before it counts
# as ended; one that is not regular, a whole year.
REGULAR_SHARE, LATE_PERIODS, SILENT_PERIODS = 0.75, 3, 12
# A total is unknown in a period whose missing parts usually make this share of it.
MAX_MISSING_SHARE = 0.02


def added_totals(
    batch: Sequence[Series], hierarchy: Hierarchy, max_missing_share: float = MAX_MISSING_SHARE
) -> list[Series]:
    """The totals that are not among the series, up to the latest end of any part."""
    series = {each.name: each for each in batch}
    names = sorted(hierarchy.breakdowns.keys() - series.keys())
    parts = [series[name] for name in sorted({part for name in names for part in hierarchy.parts(name)})]
    if not parts:
        return []
    start, end = min(each.start for each in parts), max(each.end for each in parts)
    values = np.array([each.between(start, end).values for each in parts])
    missing, rows = np.array([_unreported(row) for row in values]), {s.name: at for at, s in enumerate(parts)}
    totals = []
    for name in names:
        signs = hierarchy.parts(name)
        own = [rows[part] for part in signs]
        total = np.array(list(signs.values())) @ np.nan_to_num(values[own])
        is_known = ~np.isnan(values[own]).all(axis=0)
        is_known &= missing[own].sum(axis=0) / max_missing_share <= np.nansum(np.abs(values[own]), axis=0)
        first = int(np.argmax(is_known))
        frequency = parts[own[0]].frequency
        totals.append(Series(name, start + first, np.where(is_known, total, np.nan)[first:], frequency))
    return totals


def _unreported(values: Floats) -> Floats:
    """The likely size of each value that a regular series lacks for a short while; 0 in other periods."""
    seen, sizes = np.flatnonzero(~np.isnan(values)), np.zeros(len(values))
    if len(seen) > 2 * LATE_PERIODS and len(seen) >= REGULAR_SHARE * (seen[-1] - seen[0] + 1):
        gaps = np.diff(seen, append=len(values)) - 1
        is_short = (gaps > 0) & (gaps <= LATE_PERIODS)
        for last, gap in zip(seen[is_short], gaps[is_short], strict=True):
            sizes[last + 1 : last + 1 + gap] = abs(values[last])
    return sizes


def presences(batch: Sequence[Series]) -> dict[str, float]:
    """The share of coming periods in which each series will count towards a total: 0 if it has ended.

    A model takes a gap as missing, and a sum as nothing. Periods that no series has do not count.
    """
    end = max(each.end for each in batch)
    seen = np.array([each.between(end - 2 * SILENT_PERIODS + 1, end).observed for each in batch])
    shares = {}
    for each, row in zip(batch, seen[:, seen.any(axis=0)], strict=True):
        at = np.flatnonzero(row)
        silence = len(row) - 1 - at[-1] if len(at) else np.inf
        span = row if each.start <= end - 2 * SILENT_PERIODS or not len(at) else row[at[0] :]
        if silence > SILENT_PERIODS:
            shares[each.name] = 0.0
        elif len(at) >= REGULAR_SHARE * (len(span) - silence):
            shares[each.name] = float(silence <= LATE_PERIODS)
        else:
            shares[each.name] = float(span.mean())
    return shares
