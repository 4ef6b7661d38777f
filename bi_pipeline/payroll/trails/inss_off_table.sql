-- title: INSS contribution off its table
-- legal basis: Lei 8.212/1991, arts. 20, 28; Emenda Constitucional 103/2019, art. 28
-- confirmed: no
-- severity: low
-- needs: pss, basic_pay | subsidio
-- law: inss, general_scheme_ceiling
-- flags: A contribution to the general scheme is more than R$ 10 outside the range that its table gives, from
--   basic pay alone to everything that could bear it. Commissioned and temporary staff and employees
--   are under that scheme, as is anyone whose rubric is named INSS
-- spares: up to 14% from health and teaching staff, who often have a second contract; a second contribution on
--   the 13th salary; a tenth too little in January, on last year's table; too little from health, teaching,
--   elected and commissioned staff, who may have reached the ceiling in another job, or with a reversal; a local
--   scheme's flat 14%, unless the bond is temporary or an employee's; people with several payslips, or who may
--   have, where a source has supplementary payslips and no ids; retirees and pensioners; supplementary payslips;
--   in the Portal, any contribution that is too low
-- at stake: the distance to the range

WITH based AS (
    SELECT *,
        CASE WHEN post_kind IN ('health', 'teacher', 'elected') OR bond = 'commissioned' OR reversals > 0
            OR scope IN (SELECT scope FROM payslip_scopes WHERE source LIKE 'portal%') THEN 0
            ELSE basic_pay + subsidio + least(occasional + back_pay, 0) - ceiling_cut - absence
        END AS least_base,
        gross + reversals - meal - transport - childcare - abono - thirteenth - thirteenth_advance AS most_base,
        -- The 13th salary, holidays paid ahead and arrears each bear a contribution of their own.
        CASE WHEN thirteenth + holiday + back_pay + occasional + unknown_income > 0 THEN 2 ELSE 1 END AS months
    FROM audited
    WHERE general_scheme AND pss > 0 AND basic_pay + subsidio > 0 AND person_payslips = 1
        AND coalesce(status, 'active') = 'active' AND payslip_type IS DISTINCT FROM 'supplementary'
        AND (person_key IS NOT NULL
            OR scope NOT IN (SELECT scope FROM payslip_facts WHERE payslip_type = 'supplementary'))
), ranged AS (
    SELECT *,
        round(inss_due(least(least_base, general_scheme_ceiling), scope)
            * CASE WHEN month(month_start()) = 1 THEN 0.9 ELSE 1 END, 2) AS low,
        months * greatest(
            inss_due(least(greatest(most_base, thirteenth), general_scheme_ceiling), scope),
            CASE WHEN coalesce(bond, '') NOT IN ('temporary', 'employee') THEN round(0.14 * most_base, 2) END,
            -- A second contract is charged from the bracket that the first one reached.
            CASE WHEN post_kind IN ('health', 'teacher')
                THEN least(round(0.14 * most_base, 2), inss_due(general_scheme_ceiling, scope))
            END
        ) AS high
    FROM based
)
SELECT payslip_id, greatest(low - pss, pss - high) AS amount_at_stake,
    CASE WHEN pss > high AND most_base > general_scheme_ceiling THEN 'no ceiling' END AS practice,
    format(gettext(
        'An INSS contribution of {} was withheld, where the table gives between {} and {}.'
    ), money(pss), money(low), money(high)) AS reason
FROM ranged
WHERE round(greatest(low - pss, pss - high), 2) > 10
