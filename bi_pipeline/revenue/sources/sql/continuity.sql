-- For each year and each label column: the share of the money under labels that the year before has too, and
-- how many labels there are. A NULL `name` stands for the series' whole names. The share is the larger of the two
-- years', since series that only end, or only begin, are no sign of a change of codes.
WITH yearly AS (
    SELECT key, month[:4]::INT AS year, sum(abs(value::DOUBLE)) AS money FROM ({values})
    WHERE key IN (SELECT key FROM ({labels})) GROUP BY ALL
),

levels AS (
    SELECT year, name, lower(strip_accents(coalesce(text, ''))) AS text, sum(money) AS money
    FROM yearly JOIN (SELECT key, name, min(text) AS text FROM ({labels}) GROUP BY ALL) USING (key)
    GROUP BY ALL
    UNION ALL
    SELECT year, NULL, key, money FROM yearly
),

pairs AS (
    SELECT year + shift AS year, name, text, sum(money) FILTER (shift = 1) AS old, sum(money) FILTER (shift = 0) AS new
    FROM levels, (VALUES (0), (1)) AS shifts (shift)
    GROUP BY ALL
)

SELECT
    year, name,
    greatest(
        coalesce(sum(old) FILTER (new NOT NULL), 0) / sum(old), coalesce(sum(new) FILTER (old NOT NULL), 0) / sum(new)
    ) AS share,
    count(new) AS labels,
    avg(regexp_matches(text, '\pL\pL')::INT) > 0.5 AS is_text
FROM pairs
GROUP BY year, name HAVING sum(old) > 0 AND sum(new) > 0
ORDER BY year DESC, name
