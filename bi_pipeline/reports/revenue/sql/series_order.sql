-- Every series with its default model: flagged ones by rank, then the largest first.
SELECT series AS name, model, flagged IS true AS flagged
FROM (
    SELECT series, sum(abs(value)) FILTER (period > {year_ago}) AS size
    FROM {actuals} GROUP BY ALL
)
LEFT JOIN (SELECT DISTINCT series, model FROM revenue_forecasts WHERE is_default) USING (series)
LEFT JOIN (
    SELECT series, min(rank) AS rank, bool_or(flag <> 'wide_interval') AS flagged
    FROM revenue_flags GROUP BY ALL
) USING (series)
ORDER BY rank, size::FLOAT DESC, series
