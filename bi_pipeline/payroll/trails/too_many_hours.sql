-- title: Too many hours across posts
-- legal basis: Constituição, art. 37, XVI; Lei 8.112/1990, art. 118, § 2
-- confirmed: yes
-- severity: low
-- needs: identity, weekly_hours
-- law: max_weekly_hours
-- flags: A person's active posts add up to more than the weekly limit; the finding is on the smallest.
--   That is not barred outright, but the agency must show that the schedules fit
-- spares: a função; several payslips for one post; a post entered or left in the month
-- at stake: that payslip's gross pay, or a post's share of it

WITH people AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id, sum(weekly_hours) AS total
    FROM holdings WHERE status = 'active' AND weekly_hours > 0 GROUP BY person
)
SELECT payslip_id, gross / greatest(posts, 1) AS amount_at_stake, total AS facts,
    format(gettext(
        'The person''s posts add up to {} hours a week, above {}; this payslip pays {}.'
    ), total, quantity(max_weekly_hours), money(gross)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE total > max_weekly_hours
