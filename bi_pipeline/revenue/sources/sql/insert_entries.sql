-- Parses one table's unpivoted cells into entries, each with any reason to skip or reject it.
INSERT INTO {entries}
SELECT
    {table_number}, line, column_index,
    concat_ws({separator}, nullif({sheet_prefix}, ''), name, nullif(heading, '')),
    period, coalesce(column_part, row_part), false, measure,
    -- Beyond twelve places there is only the noise of binary fractions, unless the value itself is tiny.
    CASE WHEN abs(value) < 0.0001 AND factor = 1 THEN value ELSE round(value, 12)::DECIMAL(38, {scale}) END,
    coalesce(row_factor, factor), count, is_total OR may_be_total, {sum_repeats}, skip_reason,
    CASE
        WHEN skip_reason NOT NULL THEN NULL
        WHEN row_reject_reason NOT NULL THEN row_reject_reason
        WHEN length(period) = 10 AND try_cast(period AS DATE) IS NULL THEN 'there is no such day'
        WHEN value IS NULL AND CASE mark WHEN ',' THEN {has_decimal_point} ELSE {has_decimal_comma} END
            THEN location || ' has another decimal mark than the rest'
        WHEN value IS NULL THEN location || ' is not a number'
        WHEN abs(value::DOUBLE) * coalesce(row_factor, factor) >= 1e17 THEN location || ' is too large'
    END
FROM (
    SELECT
        *,
        period_prefix || period_middle || period_suffix AS period,
        CASE mark WHEN ',' THEN {value_with_comma} ELSE {value_with_point} END AS value,
        CASE
            WHEN row_measure IS NULL THEN column_measure
            WHEN column_measure IN ({receipts}, row_measure) THEN row_measure
            ELSE {running_total}
        END AS measure,
        CASE WHEN is_total THEN {total} WHEN NOT {is_loaded} THEN measure WHEN {is_missing} THEN {no_value} END
            AS skip_reason
    FROM {unpivoted} JOIN {columns} USING (column_index)
)
