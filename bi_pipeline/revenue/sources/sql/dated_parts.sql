-- A file's breakdowns, each row with the month from which it counts as known: the first that has its part. A sum
-- that the file does not give begins with the first of its own parts.
WITH RECURSIVE starts AS (
    SELECT series AS part, min(month) AS known FROM {monthly} GROUP BY series
    UNION
    SELECT total, known FROM {parts} JOIN starts USING (part) WHERE basis = 'labels'
)

SELECT * REPLACE (sign::INTEGER AS sign)
FROM {parts} JOIN (SELECT part, min(known) AS known FROM starts GROUP BY part) USING (part)
