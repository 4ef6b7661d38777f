-- Spellings that have different values in one period are different series, so each keeps its own key.
UPDATE {spellings} SET key = name
WHERE key IN (
    SELECT key FROM {entries} JOIN {spellings} ON series = spelling
    WHERE {is_valid}
    GROUP BY key, period, measure
    HAVING count(DISTINCT name) > 1 AND count(DISTINCT value) > 1
);

-- The other spellings of a key take the name that comes first.
UPDATE {spellings} AS spellings SET name = first.name
FROM (
    SELECT key, min_by(name, (period, table_number, line)) AS name
    FROM {entries} JOIN {spellings} ON series = spelling
    WHERE {is_valid}
    GROUP BY key
) AS first
WHERE spellings.key = first.key
