-- The breakdowns known by a month. A file's own total has the parts that the last file to arrive gives it. A sum
-- that only the labels suggest has the parts of all files.
WITH names AS (SELECT key, min(series) AS series FROM ({values}) GROUP BY key)

SELECT DISTINCT
    coalesce(totals.series, first(total) OVER (PARTITION BY total_key ORDER BY arrival)) AS total,
    dimension,
    coalesce(parts.series, first(part) OVER (PARTITION BY part_key ORDER BY arrival)) AS part,
    sign, basis
FROM (
    FROM ({parts}) WHERE known <= '{month}'
    QUALIFY basis = 'labels' OR arrival = max(arrival) OVER (PARTITION BY total_key, dimension)
)
LEFT JOIN names AS totals ON totals.key = total_key
LEFT JOIN names AS parts ON parts.key = part_key
ORDER BY ALL
