-- Each calendar year's expected total against its official estimate.
-- The parameters are the official estimates as three parallel lists: series, year and total.
WITH official AS (
    SELECT unnest($1::VARCHAR[]) AS series, unnest($2::INTEGER[]) AS year, unnest($3::DOUBLE[]) AS official
),
calendar_years AS (
    SELECT *, first_month[:4]::INTEGER AS year FROM annual_totals WHERE first_month LIKE '%-01'
)
SELECT *, estimate - official AS gap,
    CASE
        WHEN upper < official THEN 'below'
        WHEN lower > official THEN 'above'
        WHEN official BETWEEN lower AND upper THEN 'in_line'
    END AS outlook
FROM calendar_years
LEFT JOIN official USING (series, year)
ORDER BY series, year
