-- The id of each payslip that is not replaced.
-- It comes from the agency and the person, so that a corrected file keeps its ids, and so its cases.
-- A row that names no person is identified by its content. Further payslips with one id are numbered from 2.
WITH base_ids AS MATERIALIZED (
    SELECT
        payroll_number, payslip_number, month, category,
        payslip_type IS NOT DISTINCT FROM 'supplementary' AS is_supplementary,
        concat_ws(
            '-',
            CASE
                WHEN agency = '' OR person_id IS NULL THEN NULL
                WHEN regexp_full_match(agency, '[A-Za-z0-9_]{{1,12}}') THEN agency
                ELSE left(md5(agency), 6)
            END,
            coalesce(
                replace(person_id, '#', '##'),
                left(md5(concat_ws('|', agency, category, post, payslip_type, gross, deductions)), 12)
            )
        ) AS id
    FROM {candidates}
    ANTI JOIN {replaced} USING (payroll_number, payslip_number)
),

duplicates AS (
    SELECT
        payroll_number, payslip_number,
        row_number() OVER (
            PARTITION BY month, id ORDER BY is_supplementary, category, payroll_number, payslip_number
        ) AS occurrence
    FROM base_ids
    SEMI JOIN (SELECT month, id FROM base_ids GROUP BY ALL HAVING count(*) > 1) USING (month, id)
)

SELECT payroll_number, payslip_number, CASE WHEN occurrence > 1 THEN id || '#' || occurrence ELSE id END AS payslip_id
FROM base_ids
LEFT JOIN duplicates USING (payroll_number, payslip_number)
