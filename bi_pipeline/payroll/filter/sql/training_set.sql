-- The forest's training set: this month's pilot and earlier months' examples, with a bound on each class.
-- A payslip's stake is its share of each trail's findings, summed over trails; 0 if it has none.
WITH examples AS NOT MATERIALIZED (
    SELECT *, true AS pilot FROM filter_pilot
    UNION ALL
    SELECT *, false FROM earlier_filter_examples
),
hits AS (
    FROM (SELECT month, payslip_id, unnest(trails) AS trail FROM examples)
    QUALIFY row_number() OVER (PARTITION BY trail ORDER BY month DESC, {random_order}, payslip_id)
        <= {max_findings}
),
stakes AS (
    -- Adding one damps the weight of a trail with very few findings. Integers sum the same in any order.
    SELECT month, payslip_id, sum(1000000 // (findings + 1))::DOUBLE AS stake
    FROM hits
    JOIN (SELECT trail, count(*) AS findings FROM hits GROUP BY ALL) USING (trail)
    GROUP BY ALL
),
clean AS (
    SELECT month, payslip_id, 0 AS stake
    FROM examples
    WHERE len(trails) = 0
    ORDER BY NOT pilot, {random_order}, month, payslip_id
    LIMIT {max_clean}
)
SELECT stake, {features}
FROM examples
JOIN (FROM stakes UNION ALL FROM clean) USING (month, payslip_id)
ORDER BY month, payslip_id
