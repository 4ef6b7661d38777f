-- One-offs: a rubric that few people get twice running. The same amount three times running breaks the rule.
INSERT INTO checks BY NAME
WITH repeats AS (
    SELECT rubric, slip, amount, previous IS NOT NULL AS again,
        coalesce(level = previous AND level = second, false) AS kept
    FROM items JOIN rubrics USING (rubric) LEFT JOIN histories USING (person, rubric)
    WHERE age = 0 AND person IS NOT NULL AND kind = 'income' AND class <> 'overtime'
),
last_month AS (SELECT rubric, count(*) AS paid FROM histories WHERE previous IS NOT NULL GROUP BY ALL)
SELECT 'one_off' AS kind, rubric, slip, amount, if(kept, 0, amount) AS expected, NOT kept AS holds
FROM repeats JOIN last_month USING (rubric)
WHERE paid >= {min_payslips}
QUALIFY count(*) FILTER (again) OVER (PARTITION BY rubric) <= least(paid, count(*) OVER (PARTITION BY rubric)) / 4;
