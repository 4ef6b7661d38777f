-- How far the wanted values behave as running totals that start again each January.
WITH months AS (
    SELECT series, period, period[:4] AS year, period[6:]::INT AS month, abs(sum(value::DOUBLE * factor)) AS value
    FROM {entries} WHERE {is_wanted}
    GROUP BY ALL HAVING sum(value::DOUBLE) <> 0
),

steps AS (
    SELECT
        *,
        lag(value) OVER by_month AS previous,
        lag(month) OVER by_month AS previous_month,
        lag(year) OVER by_month = year AS is_within_year
    FROM months
    WINDOW by_month AS (PARTITION BY series ORDER BY period)
),

years AS (
    -- A running total grows in proportion to the number of the month, which gives a pace of 1.
    SELECT ln(max_by(value, month) / min_by(value, month)) / ln(max(month) / min(month)) AS pace
    FROM months GROUP BY series, year HAVING max(month) >= 2 * min(month)
),

new_years AS (
    SELECT sum(value) < 0.5 * sum(previous) AS restarts
    FROM steps WHERE NOT is_within_year AND previous_month >= 4 * month GROUP BY year
)

SELECT
    count(*) FILTER (is_within_year) AS steps,
    coalesce(avg((value >= previous)::INT) FILTER (is_within_year), 0) AS rising,
    (SELECT coalesce(median(pace), 0) FROM years) AS pace,
    (SELECT count(*) FILTER (restarts) FROM new_years) AS restarts,
    (SELECT count(*) FROM new_years) AS new_years,
    count(DISTINCT series) AS series,
    count(DISTINCT round(value - previous, 2)) FILTER (is_within_year) <= count(DISTINCT series) AS is_straight
FROM steps
