-- The rules that are new or changed since last month, in the agencies that had a payroll then.
WITH earlier AS (FROM earlier_pay_rules WHERE kind <> 'none'),
compared AS (
    SELECT r.*, e.description AS earlier_description, round(r.amount / e.amount - 1, 4) AS rise,
        CASE
            WHEN r.kind = 'own_amount' AND r.rates IS NOT NULL THEN 'changed'
            WHEN e.rule_id IS NULL THEN 'new'
            WHEN abs(r.amount - e.amount) > 0.02 THEN 'changed'
            -- A rate that is no longer paid is no risk, and neither is the next rung of a ladder.
            WHEN r.kind = 'rate' AND len(r.rates) < 8 AND NOT list_has_all(e.rates, r.rates) THEN 'changed'
        END AS change
    FROM pay_rules r LEFT JOIN earlier e USING (rule_id)
    WHERE r.kind <> 'none' AND r.agency IN (SELECT agency FROM earlier_pay_rules)
),
marked AS (
    SELECT *, coalesce(kind = 'own_amount' AND change = 'changed' OR kind = 'scale' AND rise <> 0
        AND 2 * count(*) OVER (PARTITION BY agency, rubric, kind, round(rise, 3))
            > count(rise) OVER (PARTITION BY agency, rubric, kind), false) AS general
    FROM compared
)
FROM marked m
-- A general raise is told once: by the scale, where there is one.
WHERE change = 'changed' AND NOT (kind = 'own_amount' AND (agency, rubric) IN (
    SELECT (agency, rubric) FROM marked WHERE kind = 'scale' AND general
)) OR change = 'new' AND CASE kind
    -- A cell that has just grown large enough to show an amount of the scale is no news.
    WHEN 'scale' THEN NOT EXISTS (
        FROM earlier e WHERE (e.agency, e.rubric) = (m.agency, m.rubric) AND abs(e.amount - m.amount) <= 0.02
    )
    WHEN 'rate' THEN true
    -- The other kinds appear as history builds up, so they are news only for a rubric that is new itself.
    ELSE NOT EXISTS (FROM earlier_pay_rules e WHERE (e.agency, e.rubric) = (m.agency, m.rubric))
END
ORDER BY general, payslips DESC, rule_id
