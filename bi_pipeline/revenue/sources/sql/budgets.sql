-- One budget for each series and year. In a table by month, a column of budgets is one of three things: each
-- month's target, the year's budget repeated in every month, or the year's budget followed by its changes.
WITH given AS MATERIALIZED (
    SELECT
        series, measure, period[:7] AS slot, period[:4] AS year,
        CASE WHEN bool_or(sum_repeats) THEN sum(value * factor) ELSE sum(DISTINCT value * factor) END AS value
    FROM (
        -- Of several columns of one kind, such as a first and a second revision, the last that is filled counts.
        FROM {entries} WHERE {is_budget}
        QUALIFY column_index = max_by(column_index, (value <> 0, column_index))
            OVER (PARTITION BY table_number, line, series, measure, period, part)
    )
    GROUP BY ALL
),

receipts AS (
    SELECT series, period[:7] AS slot, sum(value::DOUBLE * factor) AS received
    FROM {entries} WHERE {is_receipts}
    GROUP BY ALL
),

monthly AS (
    SELECT
        *,
        lag(value) OVER (PARTITION BY series, measure, year ORDER BY slot) AS previous,
        slot = min(slot) OVER (PARTITION BY measure, year) AS opens_year
    FROM given LEFT JOIN receipts USING (series, slot)
    WHERE length(slot) = 7
),

kinds AS (
    SELECT
        measure,
        coalesce(sum(abs(value)) FILTER (received NOT NULL) > 4 * sum(abs(received)), false) AS dwarfs_receipts,
        coalesce(avg((value = previous)::INT) FILTER (value <> 0) >= 0.5, false) AND dwarfs_receipts AS is_repeated,
        dwarfs_receipts
            OR (measure <> {unspecified} AND (count(DISTINCT slot) = 1 OR avg((value = 0)::INT) >= 0.3))
            OR coalesce(
                sum(abs(value)) FILTER (opens_year) > 0.7 * sum(abs(value))
                AND sum(abs(received)) FILTER (NOT opens_year) > sum(abs(received)) FILTER (opens_year),
                false
            ) AS is_yearly
    FROM monthly
    GROUP BY measure
),

candidates AS (
    SELECT series, measure, year, NULL AS month, 12 AS months,
        CASE WHEN is_repeated THEN max_by(value, slot) ELSE sum(value) END AS value
    FROM monthly JOIN kinds USING (measure) WHERE is_yearly
    GROUP BY series, measure, year, is_repeated
    UNION ALL
    SELECT series, measure, year, slot, 1, value FROM monthly JOIN kinds USING (measure) WHERE NOT is_yearly
    UNION ALL
    SELECT series, measure, year, year || '-' || lpad((months * try_cast(slot[6] AS INT))::VARCHAR, 2, '0'), months, value
    FROM (SELECT *, CASE slot[5] {span_months} ELSE 12 END AS months FROM given WHERE length(slot) < 7)
)

SELECT series, key, year::INTEGER AS year, month, value, months
FROM (
    -- Zero throughout means that nothing was budgeted.
    FROM candidates QUALIFY bool_or(value <> 0) OVER (PARTITION BY series, measure, year, months)
) JOIN ({series_keys}) USING (series)
QUALIFY rank() OVER (PARTITION BY series, year ORDER BY list_position({preference}, measure), months) = 1
