-- Each payslip with its sums by class, its scope, and the totals that several trails use.
WITH several AS (
    SELECT person_key, count(*) AS payslips FROM payslips GROUP BY ALL HAVING count(*) > 1
), categories AS (
    SELECT category, {implied_status} AS implied_status, {implied_bond} AS implied_bond
    FROM (SELECT DISTINCT category FROM payslips)
), summed AS (
    SELECT p.* REPLACE (coalesce(status, implied_status) AS status, coalesce(bond, implied_bond) AS bond),
        {sum_columns},
        gross - coalesce(known_income, 0) AS unknown_income,
        deductions - coalesce(known_deduction, 0) AS unknown_deduction,
        {regular_pay} AS regular_pay,
        coalesce(several.payslips, 1) AS person_payslips, scope, usual_meal, shows_abono
    FROM payslips p LEFT JOIN ({sums}) sums USING (payslip_id) LEFT JOIN several USING (person_key)
    LEFT JOIN categories USING (category)
    JOIN {scopes} s ON s.file IS NOT DISTINCT FROM p.file AND s.agency IS NOT DISTINCT FROM p.agency
)
SELECT *, hash(agency, person_id, category, post, status, entry_date) AS post_key,
    regular_pay + other_agency_pay + least(occasional + back_pay, 0) - greatest(ceiling_cut, 0)
        - greatest(absence, 0)
        -- The abono refunds the pension contribution. Sources with no column for it put it among personal
        -- advantages.
        - CASE
            WHEN NOT shows_abono AND coalesce(status, 'active') = 'active'
                AND pss BETWEEN 0 AND personal_advantage
            THEN pss ELSE 0
        END AS ceiling_pay
FROM summed
