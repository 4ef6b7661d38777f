-- title: Overtime that takes pay above the ceiling
-- legal basis: Constituição, art. 37, XI
-- confirmed: no
-- severity: low
-- needs: overtime, basic_pay | subsidio
-- law: ceiling
-- flags: Overtime and night work take pay above the ceiling. Some bodies hold them to a ceiling of their own,
--   and one payslip may pay several months of them
-- spares: up to 10 cents that a cut leaves by rounding; supplementary payslips
-- at stake: the overtime that lies above the ceiling

WITH counted AS (
    SELECT *, least(overtime, ceiling_pay + overtime - ceilings * ceiling) AS excess
    FROM audited WHERE overtime > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, excess AS amount_at_stake, 'overtime' AS practice,
    format(gettext(
        'Overtime of {} takes pay to {} after any cut; {} of it is above the ceiling of {}.'
    ), money(overtime), money(ceiling_pay + overtime), money(excess), money(ceilings * ceiling)) AS reason
FROM counted
WHERE excess > CASE WHEN ceiling_cut > 0 THEN 0.10 ELSE 0 END AND unknown_deduction <> excess
