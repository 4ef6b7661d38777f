-- A breakdown's amounts as items of the main payroll, each with the rubric `whole` that it is part of.
-- They count only where they add up to that item. One row of the breakdown serves one item.
WITH amounts AS (
    SELECT s.payslip_number AS side, whole, p.rubric_number, amount, earned_month
    FROM {side} s JOIN {parts} p ON p.part = s.rubric_number
),

matches AS (
    SELECT main, side, whole
    FROM (SELECT side, whole, sum(amount) AS amount FROM amounts GROUP BY ALL)
    JOIN {pairs} USING (side)
    JOIN (
        SELECT payslip_number AS main, rubric_number AS whole, sum(amount) AS amount FROM {main} GROUP BY ALL
    ) USING (main, whole, amount)
    QUALIFY row_number() OVER (PARTITION BY main, whole ORDER BY side)
        = row_number() OVER (PARTITION BY side, whole ORDER BY main)
)

SELECT main AS payslip_number, whole, rubric_number, amount, earned_month
FROM matches JOIN amounts USING (side, whole)
