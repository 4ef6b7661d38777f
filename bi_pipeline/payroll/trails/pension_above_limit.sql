-- title: A pension above what the deceased's pay allows
-- legal basis: Constituição, art. 40, § 7 (Emenda Constitucional 41/2003); Lei 10.887/2004, art. 2
-- confirmed: no
-- severity: medium
-- needs: deceased_pay, benefit_start | deceased_death_date
-- law: general_scheme_ceiling
-- flags: A pension is more than R$ 10 above its share of the general scheme's ceiling plus 70% of the rest of
--   the deceased's pay, which is taken to be at today's values
-- spares: deaths before 2004-02-20; military pensions; a deceased's pay within that ceiling; supplementary
--   payslips. A share that is not stated is taken as the whole
-- at stake: the excess

WITH limited AS (
    SELECT *, regular_pay - benefit_cut - ceiling_cut AS pay,
        round(coalesce(pension_share, 1) * (0.3 * general_scheme_ceiling + 0.7 * deceased_pay), 2) AS most
    FROM audited
    WHERE status = 'pensioner' AND NOT is_military AND deceased_pay > general_scheme_ceiling
        AND coalesce(deceased_death_date, benefit_start) >= DATE '2004-02-20'
        AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, pay - most AS amount_at_stake,
    format(gettext(
        'The pension is {}, where the deceased''s pay of {} allows this share at most {}.'
    ), money(pay), money(deceased_pay), money(most)) AS reason
FROM limited
WHERE round(pay - most, 2) > 10
