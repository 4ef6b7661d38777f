-- For each column: how many values need a decimal comma, need a decimal point, or fit both.
SELECT
    column_key,
    coalesce(sum(n) FILTER (comma AND NOT point), 0),
    coalesce(sum(n) FILTER (point AND NOT comma), 0),
    coalesce(sum(n) FILTER (comma AND point), 0),
    min(regexp_extract(text, '[.,]')) FILTER (comma AND point)
FROM (
    SELECT *, {fits_comma} AS comma, {fits_point} AND NOT {is_thousands_of_reais} AS point
    FROM (SELECT column_key, text, count(*) AS n FROM ({values}) GROUP BY ALL)
    WHERE contains(text, ',') OR contains(text, '.')
)
GROUP BY column_key
