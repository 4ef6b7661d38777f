-- Each series' values by period. A series that ended before the grid begins is shown by its own last ten
-- years.
SELECT series, year * 12 + calendar_month - 1 AS period, value FROM revenue_grid
UNION ALL
SELECT series, period(month) AS period, value::DOUBLE
FROM revenue_history ANTI JOIN revenue_grid USING (series)
WHERE NOT regexp_full_match(series, '{price_series}', 'i')
QUALIFY period // 12 > max(period // 12) OVER (PARTITION BY series) - 10
