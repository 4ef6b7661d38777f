-- title: Both hazard allowances at once
-- legal basis: Lei 8.112/1990, art. 68, § 1
-- confirmed: yes
-- federal: yes
-- severity: medium
-- needs: unhealthy_allowance, danger_allowance
-- flags: One payslip pays the allowances for unhealthy and for dangerous work
-- spares: a switch in which one of them is taken back
-- at stake: the smaller of the two

SELECT payslip_id, least(unhealthy_allowance, danger_allowance) AS amount_at_stake,
    format(gettext(
        'The allowances for unhealthy work ({}) and for dangerous work ({}) are both paid; only one may be.'
    ), money(unhealthy_allowance), money(danger_allowance)) AS reason
FROM audited
WHERE unhealthy_allowance > 0 AND danger_allowance > 0
