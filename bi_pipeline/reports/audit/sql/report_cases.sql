-- The cases that were confirmed or are to be repaid, with the person's latest name and the repayments.
WITH decided AS (FROM cases WHERE status NOT IN ('open', 'dismissed'))
SELECT row_number() OVER (ORDER BY c.balance DESC, c.amount_at_stake DESC, c.case_id) AS place,
    redact(c.case_id) AS case_id, redact(c.finding_id) AS finding_id, who.name, who.person_id,
    coalesce(t.title, c.trail) AS title, c.agency, c.status, c.finding_month, c.amount_at_stake,
    c.owed, c.repaid, c.balance, c.last_repayment, c.stalled,
    redact(c.note) AS note, redact(c.decided_by) AS decided_by, r.repayments
FROM decided c LEFT JOIN {trails} t USING (trail)
LEFT JOIN (
    SELECT DISTINCT ON (person_key, agency) person_key, agency, redact(name) AS name,
        redact(nullif(person_id, '')) AS person_id
    FROM (FROM payslips UNION ALL BY NAME FROM earlier_payslips)
    WHERE person_key IN (SELECT person_key FROM decided)
    ORDER BY person_key, agency, month DESC, payslip_id
) who USING (person_key, agency)
LEFT JOIN (
    SELECT case_id, list(struct_pack(month := paid_in, amount) ORDER BY paid_in, amount) AS repayments
    FROM repayments GROUP BY ALL
) r USING (case_id)
