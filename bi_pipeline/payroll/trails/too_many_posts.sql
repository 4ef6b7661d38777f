-- title: More than two posts
-- legal basis: Constituição, art. 37, XVI; Lei 8.112/1990, art. 118; STF, ARE 848.993
-- confirmed: yes
-- severity: high
-- needs: identity
-- flags: A person is paid for more than two posts, active or retired; the finding is on the smallest
-- spares: survivors' pensions; a função; a secondment; several payslips for one post; a post entered or left in
--   the month
-- at stake: that payslip's gross pay, or a post's share of it

WITH people AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id, sum(held) AS total,
        arg_min(gross / held, (gross, payslip_id)) AS smallest
    FROM holdings WHERE status <> 'pensioner' AND bond IS DISTINCT FROM 'seconded' GROUP BY person HAVING total > 2
)
SELECT payslip_id, smallest AS amount_at_stake, total AS facts,
    format(gettext(
        'The person is paid for {} posts, where at most 2 may be held; this payslip pays {}.'
    ), total, money(gross)) AS reason
FROM audited JOIN people USING (payslip_id)
