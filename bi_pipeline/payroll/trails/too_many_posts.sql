-- title: More than two posts
-- legal basis: Constituição, art. 37, XVI; Lei 8.112/1990, art. 118
-- confirmed: yes
-- severity: high
-- needs: person_key
-- flags: A person is paid for more than two posts, active or retired; the finding is on the smallest
-- spares: survivors' pensions; a função; several payslips for one post; a post entered or left in the month
-- at stake: that payslip's gross pay, or a post's share of it

WITH held AS (
    SELECT payslip_id, person_key, gross, coalesce(posts, 1) AS posts
    FROM payslip_facts
    WHERE (person_payslips > 1 OR posts > 1) AND basic_pay + subsidio + unknown_income > 0
        AND status IS DISTINCT FROM 'pensioner' AND payslip_type IS DISTINCT FROM 'supplementary'
        AND NOT coalesce(entry_date >= month_start() OR exit_date <= month_end(), false)
    QUALIFY row_number() OVER (PARTITION BY person_key, post_key ORDER BY gross DESC, payslip_id) = 1
), people AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id, sum(posts) AS total
    FROM held WHERE posts > 0 GROUP BY coalesce(person_key, payslip_id) HAVING total > 2
)
SELECT payslip_id, gross / coalesce(posts, 1) AS amount_at_stake, total AS facts,
    format(gettext(
        'The person is paid for {} posts, where at most 2 may be held; this payslip pays {}.'
    ), total, money(gross)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE person_payslips > 1 OR posts > 1
