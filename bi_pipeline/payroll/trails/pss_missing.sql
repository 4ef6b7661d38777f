-- title: No pension contribution where one is due
-- legal basis: Lei 10.887/2004, art. 4; Constituição, art. 40, § 18
-- confirmed: yes
-- severity: medium
-- needs: pss, basic_pay | subsidio
-- law: pss, general_scheme_ceiling, irrf
-- flags: Basic pay or subsídio bears no pension contribution
-- spares: health staff under the general scheme, who may have reached its ceiling in another job; where the
--   source marks nobody as retired, those who lack the allowances that most receive; interns, the military, the
--   elected and the seconded, who owe none or pay it elsewhere; commissioned staff, where the source marks nobody
--   as seconded; pay far below that of contributing peers, which is a função's; staff of unknown bond in a
--   category where most pay none; pensioners, who may share one benefit; retirees up to twice the general
--   scheme's ceiling; a deduction of no known class that may be the contribution, by its size or because the
--   category's is not known; a contribution that income tax allowed for, where that is so of ten payslips and a
--   twentieth of a category: the file omits it; supplementary payslips
-- at stake: the least contribution due

WITH based AS (
    SELECT *, basic_pay + subsidio + least(occasional + back_pay, 0) - ceiling_cut - absence AS base
    FROM everyone
    WHERE pss = 0 AND other_agency_pay = 0 AND NOT may_be_retired
        AND NOT (general_scheme AND post_kind IS NOT DISTINCT FROM 'health')
        AND coalesce(bond, '') NOT IN ('intern', 'military', 'elected', 'seconded')
        AND coalesce(status, 'active') IN ('active', 'retired') AND payslip_type IS DISTINCT FROM 'supplementary'
), charged AS (
    SELECT payslip_id, scope, category, bond, base, unknown_deduction, dependants, irrf, gross - meal - indemnity AS taxable,
        CASE WHEN status = 'retired'
            -- Until 2019 a disabling illness doubled the exempt part, and some states still allow it.
            THEN round(pss_due(base, scope) - pss_due(2 * general_scheme_ceiling, scope), 2)
            ELSE pss_due(least(base, general_scheme_ceiling), scope)
        END AS due
    FROM based
    WHERE due > 0
), deducted AS (
    -- A source that counts dependants is the payroll itself, not a publication that may leave a column out.
    SELECT payslip_id FROM charged
    JOIN (SELECT scope, category, count(*) AS size FROM payslip_facts GROUP BY ALL) USING (scope, category)
    WHERE dependants IS NULL AND irrf > 0 AND irrf <= irrf_due(taxable - due, scope) + 1
    QUALIFY count(*) OVER (PARTITION BY scope) >= 10 AND count(*) OVER (PARTITION BY scope, category) >= size / 20
), peers AS (
    SELECT scope, category, count_if(pss = 0) > count(*) / 2 AS most_pay_none,
        quantile_disc(basic_pay + subsidio, 0.05) FILTER (pss > 0) AS entry_pay
    FROM payslip_facts SEMI JOIN charged USING (scope, category)
    WHERE basic_pay + subsidio > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
    GROUP BY ALL HAVING count(*) >= 10
)
SELECT payslip_id, due AS amount_at_stake,
    concat_ws(' ',
        format(gettext(
            'No pension contribution was withheld on pay of {}, though about {} or more is due.'
        ), money(base), money(due)),
        CASE WHEN unknown_deduction >= due THEN format(gettext(
            'Check that it is not among the {} of deductions of no known class.'
        ), money(unknown_deduction)) END
    ) AS reason
FROM charged LEFT JOIN peers USING (scope, category)
SEMI JOIN audited USING (payslip_id) ANTI JOIN deducted USING (payslip_id)
WHERE NOT coalesce(base < entry_pay / 2 OR (bond IS NULL AND most_pay_none), false)
    -- No contribution reaches a fifth of pay.
    AND NOT (unknown_deduction >= due AND (unknown_deduction <= 0.2 * base OR coalesce(most_pay_none, false)))
    AND (bond IS DISTINCT FROM 'commissioned' OR scope IN (SELECT scope FROM payslip_facts WHERE bond = 'seconded'))
