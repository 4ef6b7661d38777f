-- Rewrites months like 1993.09 as 1993-09. A spreadsheet shortens October, 1993.10, to 1993.1. It is October if
-- the other months have two digits, or if it stands beside September or November and not beside February.
WITH parsed AS (
    SELECT
        *,
        CASE WHEN regexp_full_match({key}, {pattern}) THEN regexp_extract({key}, {pattern}, 1) END AS year,
        CASE WHEN year NOT NULL THEN regexp_extract({key}, {pattern}, 2) END AS digits,
        year || '.' || nullif(digits, '1') AS other
    FROM {cells}
),

beside AS (
    SELECT
        *,
        coalesce(bool_or(digits LIKE '0%') OVER (), false) AS is_padded,
        [
            last_value(other IGNORE NULLS) OVER (ORDER BY line),
            last_value(other IGNORE NULLS) OVER (ORDER BY line DESC)
        ] AS neighbours
    FROM parsed
)

SELECT * EXCLUDE (year, digits, other, is_padded, neighbours) REPLACE (
    CASE
        WHEN year IS NULL THEN {key}
        WHEN digits = '1' AND (
            is_padded
            OR (list_has_any(neighbours, [year || '.9', year || '.11']) AND NOT list_contains(neighbours, year || '.2'))
        ) THEN year || '-10'
        ELSE year || '-' || lpad(digits, 2, '0')
    END AS {key}
)
FROM beside
