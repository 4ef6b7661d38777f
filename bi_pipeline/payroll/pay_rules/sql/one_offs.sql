-- One-offs: a rubric that few people get twice running. The same amount three times running breaks the rule.
INSERT INTO checks BY NAME
WITH last_month AS (
    SELECT rubric, count(previous) AS paid FROM histories GROUP BY ALL
    HAVING paid >= {min_payslips} AND count(previous + second) <= paid / 2
),
repeats AS (
    SELECT rubric, slip, amount, paid, previous, coalesce(level = previous AND level = second, false) AS kept
    FROM items JOIN last_month USING (rubric) JOIN rubrics USING (rubric) LEFT JOIN histories USING (person, rubric)
    WHERE age = 0 AND person IS NOT NULL AND class <> 'overtime'
)
SELECT 'one_off' AS kind, rubric, slip, amount, if(kept, 0, amount) AS expected, NOT kept AS holds
FROM repeats
QUALIFY count(previous) OVER (PARTITION BY rubric) <= least(paid, count(*) OVER (PARTITION BY rubric)) / 4;
