-- One row per amount cell, with what its row says about it. A row with no amount keeps its first cell.
FROM (
    SELECT * EXCLUDE (texts), unnest(texts) AS text, unnest(range({column_count})) AS column_index
    FROM (
        SELECT
            line,
            {name} AS name,
            {period_prefix} AS period_prefix,
            {period_suffix} AS period_suffix,
            {part}::DOUBLE AS row_part,
            {measure} AS row_measure,
            {count} AS count,
            {factor}::BIGINT AS row_factor,
            coalesce({is_total}, false) AS is_total,
            coalesce({may_be_total}, false) AS may_be_total,
            {reject_reason} AS row_reject_reason,
            [{amount_columns}] AS texts
        FROM {cells}
    )
)
WHERE text NOT NULL OR column_index = 0
