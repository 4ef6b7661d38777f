-- One row per amount cell of a revenue file.
CREATE TEMP TABLE {entries} (
    table_number INTEGER,
    line BIGINT,
    column_index INTEGER,   -- Among the table's amount columns.
    series VARCHAR,
    period VARCHAR,         -- YYYY, YYYY-MM or YYYY-MM-DD.
    value {value_type},     -- As written.
    factor BIGINT,          -- The unit, such as 1000 for thousands.
    count BIGINT,
    may_be_total BOOLEAN,
    sum_repeats BOOLEAN,    -- The layout has repeats = "sum".
    skip_reason VARCHAR,
    reject_reason VARCHAR
)
