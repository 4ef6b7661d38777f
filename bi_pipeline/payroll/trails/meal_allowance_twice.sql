-- title: The meal allowance twice
-- legal basis: Lei 8.460/1992, art. 22, § 2
-- confirmed: yes
-- federal: yes
-- severity: medium
-- needs: meal
-- law: meal_allowance
-- flags: A person receives several meal allowances, on one payslip or across posts, that add up to more
--   than one; the finding is on the payslip with the most, then on the latest post
-- spares: parts that add up to one allowance; arrears in the two months after entry; supplementary payslips
-- at stake: what exceeds one allowance

WITH received AS (
    SELECT arg_max(payslip_id, (meal_items, entry_date, person_id, payslip_id)) AS payslip_id,
        sum(meal_items) AS times, sum(meal) AS total
    FROM payslip_facts
    WHERE meal > 0 AND (meal_items > 1 OR person_payslips > 1) AND payslip_type IS DISTINCT FROM 'supplementary'
    GROUP BY person
    HAVING times > 1 AND NOT coalesce(bool_and(entry_date >= month_start() - INTERVAL 2 MONTH), false)
), compared AS (
    SELECT *, CASE WHEN meal_allowance_presumed THEN coalesce(usual_meal, nullif(meal_allowance, 0))
        ELSE meal_allowance
    END AS amount
    FROM audited JOIN received USING (payslip_id)
    WHERE meal_items > 1 OR person_payslips > 1
)
SELECT payslip_id, total - amount AS amount_at_stake,
    format(gettext(
        'The meal allowance is paid {} times, {} in all, where one allowance is {}.'
    ), times, money(total), money(amount)) AS reason
FROM compared
WHERE total > amount
