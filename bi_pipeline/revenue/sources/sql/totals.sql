-- For each line that may be a total: whether it says that it is one, and whether its values are sums.
-- A sum is that of the whole column, of the period, or of the rows between the line and another total.
WITH running AS (
    SELECT
        *,
        coalesce(sum(amount) OVER (PARTITION BY table_number, column_index ORDER BY line), 0) AS running_sum,
        sum(amount) OVER (PARTITION BY table_number, column_index) AS column_sum,
        sum(amount) OVER (PARTITION BY table_number, column_index, period) AS period_sum
    FROM (SELECT *, CASE WHEN NOT may_be_total THEN value END AS amount FROM {entries} WHERE {is_collected})
    QUALIFY may_be_total AND value NOT NULL
),

candidates AS (
    SELECT
        *,
        [
            column_sum, period_sum, running_sum,
            lead(running_sum, 1, column_sum) OVER (PARTITION BY table_number, column_index ORDER BY line) - running_sum
        ] || list_transform(
            list(running_sum) OVER (PARTITION BY table_number, column_index ORDER BY line ROWS 100 PRECEDING),
            lambda start: running_sum - start
        ) AS sums
    FROM running
)

SELECT
    table_number, line,
    any_value(skip_reason) NOT NULL AS is_stated,
    bool_and(list_bool_or(
        list_transform(sums, lambda sum: abs((sum - value)::DOUBLE) <= 0.011 + 1e-4 * abs(value::DOUBLE))
    )) AS is_sum
FROM candidates
GROUP BY ALL
