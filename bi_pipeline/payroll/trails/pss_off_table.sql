-- title: Pension contribution off its table
-- legal basis: Lei 10.887/2004, art. 4; Emenda Constitucional 103/2019, art. 11
-- confirmed: no
-- severity: low
-- needs: pss, basic_pay | subsidio
-- law: pss, general_scheme_ceiling
-- flags: A contribution is more than R$ 10 outside the range that the table gives, from basic pay alone to
--   everything that could bear it
-- spares: members of the complementary scheme, who contribute up to the general scheme's ceiling; a second
--   contribution on the 13th salary; a tenth too little in January, on last year's table; where the table is
--   only presumed, the states' flat 11% and 14%, and an error that over a quarter of the category shares; staff
--   under the general scheme; pensioners; people with several payslips; supplementary payslips; in the
--   Portal, whose basic pay includes a função, any contribution that is too low
-- at stake: the distance to the range

WITH based AS (
    SELECT *,
        -- The Portal's basic pay includes a função, which bears no contribution and may be most of it.
        CASE WHEN scope IN (SELECT scope FROM payslip_scopes WHERE source LIKE 'portal%') THEN 0
            ELSE basic_pay + subsidio + least(occasional + back_pay, 0) - ceiling_cut - benefit_cut - absence
        END AS least_base,
        gross + reversals - least(absence, 0) - meal - transport - childcare - indemnity - abono - thirteenth
            - thirteenth_advance AS most_base,
        -- The 13th salary bears its own contribution, on the whole, though a payslip may show only a half.
        thirteenth > 0 OR (month(month_start()) >= 11 AND occasional + unknown_income > 0) AS has_thirteenth,
        month(month_start()) >= 11 AND thirteenth >= regular_pay AND unknown_deduction = 0 AS has_whole_thirteenth
    FROM everyone
    WHERE pss > 0 AND basic_pay + subsidio > 0 AND coalesce(bond, 'statutory') IN ('statutory', 'member')
        AND NOT general_scheme AND coalesce(status, 'active') IN ('active', 'retired') AND person_payslips = 1
        AND payslip_type IS DISTINCT FROM 'supplementary'
), ranged AS (
    SELECT payslip_id, scope, category, pss, pss_presumed,
        CASE WHEN status = 'retired' THEN greatest(least_base - 2 * general_scheme_ceiling, 0)
            ELSE least(least_base, general_scheme_ceiling)
        END AS insured,
        least(
            CASE WHEN status = 'retired' THEN pss_due(least_base, scope) - pss_due(least_base - insured, scope)
                ELSE pss_due(insured, scope)
            END,
            CASE WHEN pss_presumed THEN round(0.11 * insured, 2) END
        ) * CASE
            WHEN has_whole_thirteenth THEN 2
            -- The year's table is published after January's payroll has closed.
            WHEN month(month_start()) = 1 THEN 0.9 ELSE 1
        END AS low,
        greatest(pss_due(most_base, scope), CASE WHEN pss_presumed THEN round(0.14 * most_base, 2) END)
            * CASE WHEN has_thirteenth THEN 2 ELSE 1 END AS high
    FROM based
), wrong AS (
    SELECT *, round(greatest(low - pss, pss - high), 2) AS distance,
        count(*) OVER (PARTITION BY scope, category, pss > high) AS likewise
    FROM ranged WHERE distance > 10
), peers AS (
    SELECT scope, category, count(*) AS people FROM payslip_facts WHERE pss > 0 GROUP BY ALL
)
SELECT payslip_id, distance AS amount_at_stake, CASE WHEN likewise >= 5 THEN pss > high END AS practice,
    format(gettext(
        'A pension contribution of {} was withheld, where the table gives between {} and {}.'
    ), money(pss), money(low), money(high)) AS reason
FROM wrong JOIN peers USING (scope, category) SEMI JOIN audited USING (payslip_id)
WHERE NOT (pss_presumed AND likewise >= 10 AND likewise > people / 4)
