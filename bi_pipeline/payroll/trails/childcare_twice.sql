-- title: The pre-school allowance on two posts
-- legal basis: Decreto 977/1993, art. 5
-- confirmed: no
-- federal: yes
-- severity: medium
-- needs: identity, childcare
-- flags: A person receives the pre-school allowance on several posts; the finding is on the one that pays least
-- spares: several allowances on one post, which may be for several children; arrears; a post entered or left in
--   the month. Two parents who both receive it cannot be seen, since no source names the child
-- at stake: all but the largest

WITH people AS (
    SELECT arg_min(payslip_id, (childcare, payslip_id)) AS payslip_id, count(*) AS times,
        sum(childcare) AS total, max(childcare) AS largest
    FROM holdings WHERE childcare > 0 GROUP BY person HAVING times > 1
)
SELECT payslip_id, total - largest AS amount_at_stake,
    format(gettext(
        'The pre-school allowance is paid on {} posts, {} in all, where only one post may pay it.'
    ), times, money(total)) AS reason
FROM audited JOIN people USING (payslip_id)
