-- For each pair of files that share series and months: how many values, how many differ, and one that does.
SELECT
    arrival, earlier, count(*), count(*) FILTER (value <> old), min(month), max(month),
    min_by({{'series': series, 'month': month, 'old': old, 'new': value}}, (month, series)) FILTER (value <> old)
FROM (
    SELECT *, lag(arrival) OVER arrivals AS earlier, lag(value) OVER arrivals AS old
    FROM ({values})
    WINDOW arrivals AS (PARTITION BY key, month ORDER BY arrival)
)
WHERE earlier NOT NULL AND arrival >= {first_arrival}
GROUP BY ALL
ORDER BY 1, 2
