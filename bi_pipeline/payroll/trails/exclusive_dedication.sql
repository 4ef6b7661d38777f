-- title: Exclusive dedication with a second post
-- legal basis: Lei 12.772/2012, art. 20, § 2
-- confirmed: no
-- severity: high
-- needs: exclusive_dedication
-- flags: Someone under exclusive dedication holds another active post; the finding is on the exclusive one
-- spares: retirement pay and pensions; a função; several payslips for one post; a post entered or left in
--   the month
-- at stake: the smallest post's pay

WITH held AS (
    SELECT payslip_id, person_key, gross, exclusive_dedication, coalesce(posts, 1) AS posts
    FROM payslip_facts
    WHERE (person_payslips > 1 OR posts > 1) AND basic_pay + subsidio + unknown_income > 0
        AND coalesce(status, 'active') = 'active' AND payslip_type IS DISTINCT FROM 'supplementary'
        AND NOT coalesce(entry_date >= month_start() OR exit_date <= month_end(), false)
    QUALIFY row_number() OVER (PARTITION BY person_key, post_key ORDER BY gross DESC, payslip_id) = 1
), people AS (
    SELECT arg_max(payslip_id, (gross, payslip_id)) FILTER (exclusive_dedication) AS payslip_id,
        sum(posts) AS total, min(gross / posts) AS smallest
    FROM held WHERE posts > 0 GROUP BY coalesce(person_key, payslip_id) HAVING total > 1
)
SELECT payslip_id, smallest AS amount_at_stake, total AS facts,
    format(gettext(
        'The post is under exclusive dedication, yet the person holds {} active posts; the smallest pays about {}.'
    ), total, money(smallest)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE person_payslips > 1 OR posts > 1
