-- Gives each hit its finding id and case id. Ids do not use line numbers, which a corrected file shifts.
-- Where there is no person, a payslip is identified by its post, its pay and the amount at stake; those that
-- agree in all of these are interchangeable, and are numbered.
-- Findings of one trail and agency are one practice if they are widespread, if the trail says so, or if they
-- cover much of a category.
WITH sizes AS (
    SELECT agency, category, count(*) AS in_category, sum(in_category) OVER (PARTITION BY agency) AS in_agency
    FROM payslip_facts WHERE left_out IS NULL GROUP BY agency, category
), located AS (
    SELECT h.*, f.agency, f.category, f.file, f.line, f.scope, f.payslip_type, f.gross, f.deductions,
        f.person_key, coalesce(nullif(f.person_id, ''), f.person_key) AS who, in_category, in_agency,
        concat_ws('|', f.category, post, entry_date, payslip_type, regular_pay, amount_at_stake) AS profile,
        concat_ws('|', trail, f.agency, coalesce(who, profile)) AS subject
    FROM {hits} h JOIN payslip_facts f USING (payslip_id)
    JOIN sizes s ON s.agency IS NOT DISTINCT FROM f.agency AND s.category IS NOT DISTINCT FROM f.category
), numbered AS (
    SELECT *, row_number() OVER (
        PARTITION BY subject, payslip_type
        ORDER BY amount_at_stake DESC, gross, deductions, file, line, payslip_id
    ) AS place,
    count(*) OVER (PARTITION BY trail, agency) >= greatest({min_widespread}, {widespread_share} * in_agency)
        AS widespread,
    CASE
        WHEN widespread THEN 'agency'
        WHEN practice IS NOT NULL THEN practice
        WHEN count(*) OVER (PARTITION BY trail, agency, category) >= {practice_share} * in_category
            THEN 'category ' || category
    END AS pattern
    FROM located
)
SELECT * REPLACE (
        CASE WHEN pattern IS NOT NULL AND count(*) OVER (PARTITION BY trail, agency, pattern) >= {min_practice}
            THEN 'P' || upper(md5(concat_ws('|', trail, agency, pattern))[:14])
        END AS practice
    ),
    'F' || upper(md5(concat_ws('|', month, subject, payslip_type, place))[:14]) AS finding_id,
    'C' || upper(md5(concat_ws('|', subject, CASE WHEN who IS NULL THEN place END))[:14]) AS case_id
FROM numbered JOIN {trails} USING (trail)
