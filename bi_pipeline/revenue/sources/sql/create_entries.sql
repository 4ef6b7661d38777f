-- One row per amount cell of a revenue file.
CREATE TEMP TABLE {entries} (
    table_number INTEGER,
    line BIGINT,
    column_index INTEGER,   -- Among the table's amount columns.
    series VARCHAR,
    period VARCHAR,         -- YYYY, YYYY-MM, YYYY-MM-DD, or a span such as YYYYQ3.
    part DOUBLE,            -- For ten days or a fortnight, the share of the month that has passed at its end.
    partial BOOLEAN,        -- The file covers only a part of the month.
    measure VARCHAR,
    value {value_type},     -- As written.
    factor BIGINT,          -- The unit, such as 1000 for thousands.
    count BIGINT,
    may_be_total BOOLEAN,
    sum_repeats BOOLEAN,    -- Entries of one series and period add up.
    skip_reason VARCHAR,
    reject_reason VARCHAR
)
