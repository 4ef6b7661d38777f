-- Gives each hit its finding id and case id. Ids do not use line numbers, which a corrected file shifts.
-- Where there is no person, a payslip is identified by its post, its pay and the amount at stake; those that
-- agree in all of these are interchangeable, and are numbered.
WITH located AS (
    SELECT h.*, f.agency, f.category, f.file, f.line, f.scope, f.payslip_type, f.gross, f.deductions,
        f.person_key, coalesce(nullif(f.person_id, ''), f.person_key) AS person,
        concat_ws('|', category, post, entry_date, payslip_type, regular_pay, amount_at_stake) AS profile,
        concat_ws('|', trail, agency, coalesce(person, profile)) AS subject
    FROM {hits} h JOIN payslip_facts f USING (payslip_id)
), numbered AS (
    SELECT *, row_number() OVER (
        PARTITION BY subject, payslip_type
        ORDER BY amount_at_stake DESC, gross, deductions, file, line, payslip_id
    ) AS place
    FROM located
)
SELECT *,
    'F' || upper(md5(concat_ws('|', month, subject, payslip_type, place))[:14]) AS finding_id,
    'C' || upper(md5(concat_ws('|', subject, CASE WHEN person IS NULL THEN place END))[:14]) AS case_id
FROM numbered JOIN {trails} USING (trail)
