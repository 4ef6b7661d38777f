-- For each rubric that may be a percentage, a sample of its payslips with all that could be in the base.
-- Payslips that are paid alike count once, so that a scale does not pass for a rate.
WITH parts AS (
    SELECT slip, rubric, amount, kind AS part_kind FROM items JOIN rubrics USING (rubric)
    WHERE age = 0 AND (recurs OR class IN ('overtime', 'pss'))
),
targets AS (
    SELECT rubric AS target, arg_min(slip, slip) AS slip, amount AS paid, any_value(kind) AS target_kind
    FROM items JOIN rubrics USING (rubric)
    WHERE age = 0 AND holders >= {min_payslips} AND class NOT IN {never_rates}
    GROUP BY rubric, amount
    QUALIFY count(*) OVER (PARTITION BY rubric) >= {min_holders}
        AND row_number() OVER (PARTITION BY rubric ORDER BY count(*) > 1 DESC, arg_min(slip, slip)) <= {sample}
)
SELECT target, slip, paid, rubric, amount FROM targets JOIN parts USING (slip)
WHERE rubric <> target AND 'income' IN (part_kind, target_kind)
ORDER BY target
