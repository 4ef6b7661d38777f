-- The cases that someone has to follow, with the person's latest name and the repayments.
-- `version` counts the entered repayments, so that an import knows which ones the workbook had shown.
WITH decided AS (
    FROM cases
    WHERE status NOT IN ('open', 'dismissed') OR balance <> 0 OR follow_up IS NOT NULL OR removed_month IS NOT NULL
        OR status = 'open' AND (owner IS NOT NULL OR due IS NOT NULL)
)
SELECT row_number() OVER (ORDER BY c.balance DESC, c.amount_at_stake DESC, c.case_id) AS place,
    redact(c.case_id) AS case_id, redact(c.finding_id) AS finding_id, who.name, who.person_id,
    coalesce(t.title, c.trail) AS title, c.agency, c.status, c.finding_month, c.amount_at_stake,
    c.owed, c.repaid, c.balance, c.last_repayment, c.stalled,
    redact(c.note) AS note, redact(c.decided_by) AS decided_by, r.repayments,
    redact(c.owner) AS owner, c.due::VARCHAR AS due, c.awaited,
    c.follow_up, c.last_paid, c.monthly_payment, c.removed_month, 'r' || coalesce(r.entered, 0) AS version
FROM decided c LEFT JOIN {trails} t USING (trail)
LEFT JOIN (
    SELECT DISTINCT ON (person_key, agency) person_key, agency, redact(name) AS name,
        redact(nullif(person_id, '')) AS person_id
    FROM (FROM payslips UNION ALL BY NAME FROM earlier_payslips)
    WHERE person_key IN (SELECT person_key FROM decided)
    ORDER BY person_key, agency, month DESC, payslip_id
) who USING (person_key, agency)
LEFT JOIN (
    SELECT case_id, list(struct_pack(month := paid_in, amount) ORDER BY paid_in, amount) AS repayments,
        count(*) FILTER (origin = 'entered') AS entered
    FROM repayments GROUP BY ALL
) r USING (case_id)
