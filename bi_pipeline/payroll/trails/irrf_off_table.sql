-- title: Income tax off its table
-- legal basis: Lei 7.713/1988, art. 7; Lei 11.482/2007, art. 1
-- confirmed: yes
-- severity: low
-- needs: irrf, basic_pay | subsidio
-- law: irrf, irrf_per_dependant, irrf_exempt_from_65, irrf_simplified_discount, irrf_relief, irrf_relief_taper
-- flags: The tax withheld is more than R$ 10 outside the range that the table gives, from the least to the
--   most that could be taxable
-- spares: where the source hides alimony, which lowers the base, all but a relief that was not granted; extra tax
--   on a person with several payslips, whose pay may be taxed together; supplementary payslips
-- at stake: the distance to the range

WITH taxable AS (
    SELECT *,
        regular_pay + least(occasional + back_pay, 0) - ceiling_cut - benefit_cut - absence - restitution
            - CASE WHEN status <> 'active' THEN irrf_exempt_from_65 ELSE 0 END AS least_income,
        greatest(
            pss + alimony + other_deduction + unknown_deduction + coalesce(dependants, 4) * irrf_per_dependant,
            irrf_simplified_discount
        ) AS most_allowances,
        gross + reversals - least(absence, 0) - meal - transport - ceiling_cut AS most_income,
        greatest(irrf_relief - irrf_relief_taper / 100 * most_income, 0) AS least_relief,
        -- The whole 13th salary is taxed on its own, at least as much as the month's pay.
        CASE WHEN month(month_start()) >= 11 AND thirteenth >= regular_pay AND unknown_deduction = 0
            THEN 2 ELSE 1
        END AS salaries,
        scope IN (SELECT scope FROM payslip_scopes WHERE 'alimony' IN fields) AS shows_alimony
    FROM audited
    WHERE irrf > 0 AND regular_pay > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
), ranged AS (
    SELECT *,
        round(salaries * greatest(0, irrf_due(least_income - most_allowances, scope)
            - greatest(irrf_relief - irrf_relief_taper / 100 * least_income, 0)), 2) AS low,
        -- The relief is built on the simplified discount: with it, the tax on R$ 5,000 is nothing.
        round(greatest(0, irrf_due(
            most_income - greatest(pss, CASE WHEN least_relief > 0 THEN irrf_simplified_discount END), scope
        ) - least_relief), 2) AS high
    FROM taxable
)
SELECT payslip_id, greatest(low - irrf, irrf - high) AS amount_at_stake,
    CASE WHEN irrf > high AND least_relief > 0 THEN 'relief' END AS practice,
    format(gettext(
        'Income tax of {} was withheld, where the table gives between {} and {}.'
    ), money(irrf), money(low), money(high)) AS reason
FROM ranged
WHERE (round(low - irrf, 2) > 10 AND shows_alimony)
    OR (round(irrf - high, 2) > 10 AND person_payslips = 1 AND (shows_alimony OR least_relief > 0))
