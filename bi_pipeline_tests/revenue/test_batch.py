import numpy as np
import pandas as pd
import pytest

from bi_pipeline.errors import InputError
from bi_pipeline.month import Month
from bi_pipeline.revenue.batch import batch_from_rows


def batch_of(*rows):
    return batch_from_rows(pd.DataFrame(rows, columns=["series", "month", "value"]))


def test_a_month_with_no_row_is_a_gap():
    [series] = batch_of(("rent", "2020-04", 3.0), ("rent", "2020-01", 0.0)).series
    np.testing.assert_array_equal(series.values, [0, np.nan, np.nan, 3])


def test_a_series_cannot_mix_years_and_months():
    with pytest.raises(InputError, match='"rent" mixes years, months or days'):
        batch_of(("rent", "2020", 3.0), ("rent", "2020-01", 1.0))


def test_ipca_is_context_and_a_missing_month_spoils_only_the_rates_near_it():
    months = Month(2018, 1).through(Month(2021, 12))
    batch = batch_of(*(("ipca", str(month), 1.0) for month in months if month != Month(2019, 3)))
    index = batch.context.prices.values
    rates = index[12:] / index[:-12]
    assert not batch.series
    np.testing.assert_allclose(rates[~np.isnan(rates)], 1.01**12)
    assert np.isfinite(rates[-1])
