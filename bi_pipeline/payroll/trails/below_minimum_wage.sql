-- title: Pay below the minimum wage
-- legal basis: Constituição, arts. 7, IV, 39, § 3; Lei 8.112/1990, art. 41, § 5; STF, Súmula Vinculante 16
-- confirmed: yes
-- severity: low
-- needs: entry_date | person_key
-- law: minimum_wage
-- looks back: 1
-- flags: A month's whole pay, indemnities apart, is below the minimum wage
-- spares: temporary teachers, who are paid by the lesson; part-time staff who are not statutory, in proportion;
--   where the source shows no absences, someone who had the minimum last month, and so lost days; scholarship
--   holders, interns, the military, the seconded, and pensioners, who may share one benefit; the month of entry
--   or exit, and someone who was not on last month's payroll; people with several payslips; reversals;
--   supplementary payslips
-- at stake: the shortfall

WITH paid AS (
    SELECT *, regular_pay + other_agency_pay + unknown_income + greatest(occasional, 0) AS pay,
        round(minimum_wage * CASE WHEN bond <> 'statutory' AND weekly_hours < 40 THEN weekly_hours / 44 ELSE 1 END, 2)
            AS least_pay
    FROM audited
    WHERE basic_pay + subsidio + unknown_income > 0 AND person_payslips = 1 AND reversals = 0
        AND scholarship = 0 AND (bond, post_kind) IS DISTINCT FROM ('temporary', 'teacher')
        AND coalesce(bond, '') NOT IN ('intern', 'military', 'seconded')
        AND coalesce(status, 'active') IN ('active', 'retired') AND payslip_type IS DISTINCT FROM 'supplementary'
        AND NOT coalesce(entry_date >= month_start() OR least(exit_date, death_date) <= month_end(), false)
)
SELECT payslip_id, least_pay - pay AS amount_at_stake, pay AS practice,
    format(gettext(
        'Pay of {} is {} below the minimum wage of {}.'
    ), money(pay), money(least_pay - pay), money(least_pay)) AS reason
FROM paid
WHERE pay < least_pay AND NOT (
    scope IN (SELECT scope FROM payslip_scopes WHERE 'absence' NOT IN fields)
    AND EXISTS (FROM history h WHERE h.person_key = paid.person_key AND h.regular_pay + h.unknown_income >= least_pay)
) AND (
    entry_date IS NOT NULL
    OR person_key IN (SELECT person_key FROM history WHERE gross > 0)
    OR agency NOT IN (SELECT DISTINCT agency FROM history)
)
