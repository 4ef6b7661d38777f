-- Each payslip that a later payroll replaces, with the first payroll that does. The rule is in revisions.py.
WITH payslips AS MATERIALIZED (
    SELECT
        payroll_number, payslip_number, month,
        lower(strip_accents(agency)) AS agency,
        person_id IS NOT NULL AS is_named,
        coalesce(payslip_type, 'normal') AS type,
        -- The status counts because one person may draw a salary and a pension, which come in different files.
        hash(
            ltrim(person_id, '0'),
            if(is_named, NULL, lower(strip_accents(category))),
            coalesce(status, 'active')
        ) AS person
    FROM {candidates}
    WHERE {has_several_payrolls}
),

same_person AS MATERIALIZED (
    SELECT DISTINCT old.payroll_number, payslip_number, month, type, old.agency, new.payroll_number AS replaced_by
    FROM payslips old
    JOIN (SELECT DISTINCT payroll_number, month, type, agency, person FROM payslips) new USING (month, type, person)
    WHERE new.payroll_number > old.payroll_number
        AND (new.agency = old.agency OR is_named AND '' IN (new.agency, old.agency))
),

replaced_whole AS (
    FROM (
        SELECT payroll_number, month, type, agency, replaced_by, count(*) AS shared FROM same_person GROUP BY ALL
    )
    JOIN (
        SELECT payroll_number, month, type, agency, count(*) AS size FROM payslips GROUP BY ALL
    ) USING (payroll_number, month, type, agency)
    WHERE 2 * shared > size
)

SELECT payroll_number, payslip_number, month, min(replaced_by) AS replaced_by
FROM (
    SELECT payroll_number, payslip_number, replaced_by FROM same_person
    UNION ALL
    SELECT payroll_number, payslip_number, replaced_by
    FROM payslips JOIN replaced_whole USING (payroll_number, month, type, agency)
)
JOIN payslips USING (payroll_number, payslip_number)
GROUP BY ALL
