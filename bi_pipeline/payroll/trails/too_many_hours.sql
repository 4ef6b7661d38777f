-- title: Too many hours across posts
-- legal basis: Constituição, art. 37, XVI; Lei 8.112/1990, art. 118, § 2
-- confirmed: yes
-- severity: low
-- needs: weekly_hours
-- law: max_weekly_hours
-- flags: A person's active posts add up to more than the weekly limit; the finding is on the smallest.
--   That is not barred outright, but the agency must show that the schedules fit
-- spares: a função; several payslips for one post; a post entered or left in the month
-- at stake: that payslip's gross pay, or a post's share of it

WITH held AS (
    SELECT payslip_id, person_key, gross, weekly_hours
    FROM payslip_facts
    WHERE (person_payslips > 1 OR posts > 1) AND basic_pay + subsidio + unknown_income > 0
        AND coalesce(status, 'active') = 'active' AND payslip_type IS DISTINCT FROM 'supplementary'
        AND NOT coalesce(entry_date >= month_start() OR exit_date <= month_end(), false)
    QUALIFY row_number() OVER (PARTITION BY person_key, post_key ORDER BY gross DESC, payslip_id) = 1
), people AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id, sum(weekly_hours) AS total
    FROM held WHERE weekly_hours > 0 GROUP BY coalesce(person_key, payslip_id)
)
SELECT payslip_id, gross / greatest(posts, 1) AS amount_at_stake, total AS facts,
    format(gettext(
        'The person''s posts add up to {} hours a week, above {}; this payslip pays {}.'
    ), total, quantity(max_weekly_hours), money(gross)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE (person_payslips > 1 OR posts > 1) AND total > max_weekly_hours
