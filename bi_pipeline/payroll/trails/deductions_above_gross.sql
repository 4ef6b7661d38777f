-- title: Deductions above gross pay
-- legal basis: Lei 8.112/1990, arts. 45, 46
-- confirmed: no
-- severity: medium
-- needs: gross, deductions
-- flags: Deductions exceed everything that the payslip pays
-- spares: a reversal of earlier pay, with nothing deducted; tax or a cut on a payslip that shows no pay, which
--   the source has then left out; supplementary payslips, which adjust another payslip
-- at stake: the negative net

SELECT payslip_id, deductions - gross AS amount_at_stake,
    format(gettext(
        'Deductions of {} exceed gross pay of {} by {}.'
    ), money(deductions), money(gross), money(deductions - gross)) AS reason
FROM audited
WHERE deductions > greatest(gross, 0) AND payslip_type IS DISTINCT FROM 'supplementary'
    AND NOT (regular_pay + unknown_income <= 0 AND greatest(irrf, pss, ceiling_cut) > 0)
