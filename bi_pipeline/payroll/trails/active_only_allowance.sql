-- title: An allowance for active staff paid to a retiree
-- legal basis: Lei 8.460/1992, art. 22; Lei 8.112/1990, art. 68, § 2; Constituição, art. 40, § 19;
--   STF, Súmula Vinculante 55
-- confirmed: no
-- severity: medium
-- needs: status, meal | transport | unhealthy_allowance | danger_allowance | abono | overtime
-- looks back: 1
-- flags: A retiree or pensioner receives a meal, transport or hazard allowance, overtime or the abono
-- spares: someone who was active in the month before; a retiree who holds a commissioned post;
--   supplementary payslips
-- at stake: those items

WITH paid AS (
    SELECT *, meal + transport + unhealthy_allowance + danger_allowance + abono + overtime AS total
    FROM audited
    WHERE status IN ('retired', 'pensioner') AND position = 0 AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, total AS amount_at_stake,
    format(gettext(
        'A retiree or pensioner receives {} that only active staff may: {}.'
    ), money(total), concat_ws(', ',
        CASE WHEN meal > 0 THEN gettext('meal allowance') END,
        CASE WHEN transport > 0 THEN gettext('transport allowance') END,
        CASE WHEN unhealthy_allowance + danger_allowance > 0 THEN gettext('hazard allowance') END,
        CASE WHEN abono > 0 THEN gettext('abono de permanência') END,
        CASE WHEN overtime > 0 THEN gettext('overtime') END
    )) AS reason
FROM paid
WHERE total > 0 AND NOT EXISTS (
    FROM history h
    WHERE h.status = 'active' AND h.person_key = paid.person_key AND h.person_id IS NOT DISTINCT FROM paid.person_id
)
