-- The breakdowns known by a month. Files may disagree even on which of two series is the total, so a breakdown
-- counts only if no file with later months places any of its series. A sum that only labels suggest has the parts
-- of all files.
WITH names AS (SELECT key, min(series) AS series FROM ({values}) GROUP BY key),

known AS (
    SELECT * REPLACE (dense_rank() OVER (ORDER BY last_month NULLS FIRST, arrival) AS arrival)
    FROM ({parts}) LEFT JOIN (SELECT arrival, max(month) AS last_month FROM ({values}) GROUP BY arrival) USING (arrival)
    WHERE known <= '{month}'
),

placed AS (
    SELECT key, max(arrival) AS last_arrival
    FROM (SELECT unnest([total_key, part_key]) AS key, arrival FROM known WHERE basis <> 'labels')
    GROUP BY key
),

standing AS (
    SELECT known.*
    FROM known
    LEFT JOIN placed AS of_total ON of_total.key = total_key
    LEFT JOIN placed AS of_part ON of_part.key = part_key
    QUALIFY basis = 'labels' OR arrival = max(greatest(of_total.last_arrival, of_part.last_arrival))
        OVER (PARTITION BY arrival, total_key, dimension)
)

SELECT DISTINCT
    coalesce(totals.series, first(total) OVER (PARTITION BY total_key ORDER BY arrival)) AS total,
    dimension,
    coalesce(parts.series, first(part) OVER (PARTITION BY part_key ORDER BY arrival)) AS part,
    sign, basis
FROM standing
LEFT JOIN names AS totals ON totals.key = total_key
LEFT JOIN names AS parts ON parts.key = part_key
ORDER BY ALL
