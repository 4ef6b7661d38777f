-- title: The meal allowance above its amount
-- legal basis: Lei 8.460/1992, art. 22; Decreto 3.887/2001, art. 3
-- confirmed: yes
-- severity: low
-- needs: meal
-- law: meal_allowance
-- looks back: 1
-- flags: A single meal allowance exceeds the agency's amount. Where that is only presumed, what most of the
--   agency's staff receive stands for it
-- spares: arrears in the two months after entry, or for someone who was not paid it last month; less than a
--   month's arrears that come with back pay; supplementary payslips
-- at stake: the excess

WITH compared AS (
    SELECT *, CASE WHEN meal_allowance_presumed THEN coalesce(usual_meal, nullif(meal_allowance, 0))
        ELSE meal_allowance
    END AS amount
    FROM audited
    WHERE meal_items = 1 AND payslip_type IS DISTINCT FROM 'supplementary'
        AND NOT coalesce(entry_date >= month_start() - INTERVAL 2 MONTH, false)
)
SELECT payslip_id, meal - amount AS amount_at_stake, meal AS practice,
    format(gettext(
        'The meal allowance is {}, which is {} above its amount of {}.'
    ), money(meal), money(meal - amount), money(amount)) AS reason
FROM compared
WHERE meal > amount AND (meal >= 2 * amount OR back_pay + occasional <= 0)
    AND (entry_date IS NOT NULL OR person_key IS NULL
        OR person_key IN (SELECT person_key FROM history WHERE meal > 0)
        OR agency NOT IN (SELECT agency FROM history))
