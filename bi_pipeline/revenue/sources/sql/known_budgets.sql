-- The budgets known by a month. For each series and year the last file to arrive counts.
SELECT coalesce(names.series, budgets.series) AS series, year, month, value, months
FROM (
    FROM ({budgets}) WHERE known <= '{month}' QUALIFY arrival = max(arrival) OVER (PARTITION BY key, year)
) AS budgets
LEFT JOIN (SELECT key, min(series) AS series FROM ({values}) GROUP BY key) AS names USING (key)
ORDER BY ALL
