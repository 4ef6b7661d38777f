-- title: Pay above the ceiling
-- legal basis: Constituição, art. 37, XI, § 11; STF, Temas 377, 384
-- confirmed: yes
-- severity: high
-- needs: basic_pay | subsidio
-- law: ceiling, irrf
-- flags: Regular pay, after the ceiling cut and absences, exceeds the ceiling. A payslip that pays several posts
--   or retirements has a ceiling for each
-- spares: indemnities, the 13th salary, holiday pay, the abono and judges' PVTAC; back pay and occasional pay,
--   which may belong to other months; up to 10 cents that a cut leaves by rounding; supplementary payslips;
--   judges' and prosecutors' personal advantages that bore no income tax, and so were paid as indemnities
-- at stake: the excess

WITH limited AS (SELECT *, ceilings * ceiling AS allowed FROM audited)
SELECT payslip_id, ceiling_pay - allowed AS amount_at_stake,
    format(gettext(
        'Pay that counts towards the ceiling is {} after any cut, {} above the ceiling of {}.'
    ), money(ceiling_pay), money(ceiling_pay - allowed), money(allowed)) AS reason
FROM limited
WHERE ceiling_pay > allowed + CASE WHEN ceiling_cut > 0 THEN 0.10 ELSE 0 END
    AND payslip_type IS DISTINCT FROM 'supplementary'
    -- A deduction of no known class that equals the excess is the cut.
    AND unknown_deduction <> ceiling_pay - allowed
    AND NOT (bond IS NOT DISTINCT FROM 'member' AND ceiling_pay - personal_advantage <= allowed + 0.10
        AND irrf BETWEEN 0.01 AND irrf_due(allowed, scope) + 0.10)
