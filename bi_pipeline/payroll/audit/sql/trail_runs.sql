-- What each trail did on each source.
WITH worst AS (
    -- 'broken' sorts first: a trail that failed on either side of the filter is broken.
    SELECT trail, scope, min(status) AS status, arg_min(detail, (status, detail)) AS detail
    FROM {statuses} GROUP BY ALL
), sizes AS (
    SELECT scope, count(*) AS payslips
    FROM payslip_facts ANTI JOIN set_aside_unaudited USING (payslip_id) WHERE left_out IS NULL GROUP BY ALL
), found AS (
    SELECT trail, scope, count(*) AS findings, sum(amount_at_stake) AS amount FROM {findings} GROUP BY ALL
), runs AS (
    SELECT trail, source, status, nullif(detail, '') AS detail, coalesce(sum(payslips), 0) AS payslips,
        coalesce(sum(findings), CASE WHEN status = 'ran' THEN 0 END) AS findings,
        coalesce(sum(amount), CASE WHEN status = 'ran' THEN 0 END) AS amount_at_stake
    FROM worst JOIN payslip_scopes USING (scope)
    LEFT JOIN sizes USING (scope) LEFT JOIN found USING (trail, scope)
    GROUP BY trail, source, status, detail
)
SELECT * REPLACE (
    CASE WHEN status <> 'ran' THEN status WHEN findings > 0 THEN 'findings' ELSE 'passed' END AS status
)
FROM runs JOIN {trails} USING (trail) ORDER BY trail, source, status, detail
