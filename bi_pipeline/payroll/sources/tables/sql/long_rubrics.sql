-- A long table's distinct rubrics, with how many of each one's amounts are positive and negative.
SELECT row_number() OVER (ORDER BY rubric, name, heading, kind) AS rubric_number, *, NULL::VARCHAR AS class
FROM (
    SELECT
        rubric, rubric_name AS name, rubric_group AS heading, kind,
        count(*) FILTER (amount > 0) AS positive,
        count(*) FILTER (amount < 0) AS negative
    FROM {rows}
    WHERE reject_reason IS NULL
    GROUP BY ALL
)
