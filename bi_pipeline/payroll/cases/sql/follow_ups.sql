-- What the payrolls show of each decided case: whether a confirmed payment goes on or has stopped, and whether
-- a correction has removed a decided finding. A trail that did not run, or a missing payroll, shows nothing.
WITH decided AS (
    FROM {decisions} WHERE decision <> 'open'
), ran AS (
    SELECT DISTINCT month, trail, source FROM {trail_runs} WHERE status IN ('passed', 'findings')
), found AS (
    SELECT month, case_id, finding_id, amount_at_stake FROM {findings} SEMI JOIN decided USING (case_id)
), removed AS (
    FROM decided SEMI JOIN ran USING (month, trail) ANTI JOIN found USING (finding_id)
), standing AS (
    FROM decided ANTI JOIN removed USING (finding_id)
), confirmed AS (
    SELECT case_id, trail, agency, max(person_key) AS person_key,
        min(month) FILTER (decision <> 'dismissed') AS confirmed_month
    FROM standing
    -- A statistical trail flags a departure from the person's last payslip, and falls silent if it goes on.
    WHERE NOT list_contains($one_off, trail) AND trail NOT IN (SELECT trail FROM {trail_runs} WHERE statistical)
    GROUP BY case_id, trail, agency
    HAVING max(month) FILTER (decision <> 'dismissed') = max(month)
), paid AS (
    SELECT case_id, month AS last_paid, sum(amount_at_stake) AS amount
    FROM (
        FROM found
        UNION ALL
        SELECT month, case_id, finding_id, amount_at_stake FROM standing ANTI JOIN found USING (finding_id)
    )
    GROUP BY case_id, month
    QUALIFY month = max(month) OVER (PARTITION BY case_id)
), audited AS (
    SELECT agency, trail, max(month) AS last_audited
    FROM (SELECT DISTINCT month, agency, file FROM {payslip_facts} SEMI JOIN confirmed USING (agency))
    JOIN {payroll_files} USING (month, file) JOIN ran USING (month, source)
    GROUP BY ALL
), followed AS (
    SELECT case_id, last_paid, CASE WHEN NOT list_contains($not_payments, trail) THEN amount END AS monthly_payment,
        CASE
            WHEN last_paid = last_audited AND last_paid > confirmed_month THEN 'still_paid'
            -- Where the source names nobody, a changed amount would pass for a stopped one.
            WHEN last_paid < last_audited AND person_key IS NOT NULL THEN 'stopped'
        END AS follow_up
    FROM confirmed JOIN paid USING (case_id) JOIN audited USING (agency, trail)
    WHERE follow_up IS NOT NULL
)
FROM followed FULL JOIN (SELECT case_id, max(month) AS removed_month FROM removed GROUP BY ALL) USING (case_id)
