-- The findings with their payslips and statuses. `payslip` is for joins, and is never shown.
SELECT row_number() OVER (
        ORDER BY f.widespread, f.amount_at_stake * coalesce(f.confidence, 1) DESC, f.trail, f.finding_id
    ) AS place,
    p.payslip_id AS payslip, redact(f.finding_id) AS finding_id, {person},
    f.trail, t.title, t.severity, f.amount_at_stake, f.set_aside,
    f.statistical, f.confidence, f.practice, f.widespread,
    redact_reason(f.reason, p.name, p.person_id, p.payslip_id) AS reason,
    CASE WHEN EXISTS (FROM earlier_trail_runs)
        THEN f.case_id NOT IN (SELECT case_id FROM earlier_findings) END AS is_new,
    s.status, redact(s.note) AS note
FROM findings f JOIN payslips p USING (payslip_id) JOIN {trails} t USING (trail)
JOIN finding_statuses s USING (finding_id)
