-- For each year-to-date value: the one before it in its year, and how many months lie between them.
WITH totals AS (
    SELECT series, period, period[6:]::INT AS number, sum(value * factor) AS total, min(rowid) AS first_row
    FROM {entries} WHERE {is_wanted}
    GROUP BY ALL
)

SELECT
    series, period, first_row,
    lag(total, 1, 0) OVER in_year AS before,
    number - coalesce(
        lag(number) OVER in_year,
        -- An account that the month before does not list, not even as a blank, had received nothing.
        (
            SELECT max(other.number) FROM totals AS other
            WHERE other.period[:4] = totals.period[:4] AND other.number < totals.number
                AND NOT EXISTS (FROM {entries} AS listed WHERE listed.series = totals.series AND listed.period = other.period)
        ),
        0
    ) AS months
FROM totals
WINDOW in_year AS (PARTITION BY series, period[:4] ORDER BY period)
