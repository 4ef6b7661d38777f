-- title: A child's pension past the age limit
-- legal basis: Lei 8.112/1990, arts. 217, IV, 222, IV; Lei 3.765/1960, art. 7
-- confirmed: no
-- severity: high
-- needs: kinship, birth_date
-- law: pension_age
-- flags: A child, grandchild or sibling is paid a pension after the month of reaching the age limit
-- spares: the disabled; daughters and sisters under Lei 3.373, by their description or because the pension may
--   predate 1990-12-12; military daughters; other military children until 24, as students; settlements
-- at stake: the pay that continues

WITH aged AS (
    SELECT *, date_sub('year', birth_date, month_start() - 1) AS years_old,
        CASE WHEN is_military THEN 24 ELSE pension_age END AS age_limit,
        gross - back_pay - occasional - thirteenth - indemnity AS pay
    FROM audited
    WHERE status = 'pensioner' AND (
        kinship = 'child'
        OR (kinship = 'daughter' AND NOT is_military
            AND coalesce(deceased_death_date, benefit_start, birth_date) >= DATE '1990-12-12')
    )
)
SELECT payslip_id, pay AS amount_at_stake, birth_date AS facts,
    format(gettext(
        'A child''s pension of {} is paid at the age of {}; it ends at {}.'
    ), money(pay), years_old, quantity(age_limit)) AS reason
FROM aged
WHERE years_old >= age_limit AND pay > 0
