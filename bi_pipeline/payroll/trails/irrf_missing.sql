-- title: No income tax where some is due
-- legal basis: Lei 7.713/1988, art. 7; Lei 11.482/2007, art. 1
-- confirmed: yes
-- severity: medium
-- needs: irrf, basic_pay | subsidio
-- law: irrf, irrf_per_dependant, irrf_simplified_discount, irrf_relief, irrf_relief_taper
-- flags: No income tax is withheld, though more than R$ 10 is due after every deduction that could lower it
-- spares: scholarship holders and interns, whose grant may be exempt;
--   retirees and pensioners, whom a serious illness exempts; where the source marks nobody as retired,
--   those who lack the meal allowance or indemnities that most receive; up to four dependants, where the source
--   does not count them; supplementary payslips
-- at stake: the least tax due

WITH taxable AS (
    SELECT *,
        regular_pay + least(occasional + back_pay, 0) - ceiling_cut - absence - restitution AS income,
        greatest(
            pss + alimony + other_deduction + unknown_deduction + coalesce(dependants, 4) * irrf_per_dependant,
            irrf_simplified_discount
        ) AS allowances
    FROM audited
    WHERE irrf = 0 AND coalesce(status, 'active') = 'active' AND payslip_type IS DISTINCT FROM 'supplementary'
        AND bond IS DISTINCT FROM 'intern'
), taxed AS (
    SELECT *,
        round(irrf_due(income - allowances, scope) - greatest(irrf_relief - irrf_relief_taper / 100 * income, 0), 2)
            AS due
    FROM taxable
)
SELECT payslip_id, due AS amount_at_stake,
    format(gettext(
        'No income tax was withheld on taxable pay of {}, though at least {} is due.'
    ), money(income), money(due)) AS reason
FROM taxed
WHERE due > 10 AND NOT may_be_retired
