-- title: A 13th salary paid twice in a year
-- legal basis: Lei 8.112/1990, arts. 63, 64
-- confirmed: yes
-- severity: high
-- needs: person_key, thirteenth | thirteenth_advance
-- looks back: year
-- flags: With this payment, the year's 13th salary, or the advances on it, pass one and three quarters of a
--   month's pay
-- spares: a half in advance and then the whole, since many sources do not show the half being taken back; a first
--   payment in the month of leaving, whose pay is a part
-- at stake: what exceeds one month's pay, up to this payment

WITH payments AS (
    SELECT person_key, agency, NULL AS payslip_id, thirteenth, thirteenth_advance,
        regular_pay + overtime + other_agency_pay + unknown_income AS pay_then, 0 AS pay_now
    FROM history WHERE thirteenth <> 0 OR thirteenth_advance <> 0
    UNION ALL
    SELECT person_key, agency, CASE WHEN thirteenth + thirteenth_advance > 0 THEN payslip_id END,
        thirteenth, thirteenth_advance, 0,
        CASE WHEN exit_date <= month_end() THEN 0 ELSE regular_pay + overtime + other_agency_pay + unknown_income END
    FROM payslip_facts WHERE thirteenth <> 0 OR thirteenth_advance <> 0 OR person_payslips > 1
), people AS (
    SELECT max(payslip_id) AS payslip_id, greatest(sum(thirteenth), sum(thirteenth_advance)) AS total,
        greatest(max(pay_then), sum(pay_now)) AS monthly_pay
    FROM payments WHERE person_key IS NOT NULL GROUP BY person_key, agency
    HAVING monthly_pay > 0 AND total > round(1.75 * monthly_pay, 2)
)
SELECT payslip_id, least(total - monthly_pay, thirteenth + thirteenth_advance) AS amount_at_stake,
    format(gettext(
        'With this payment of {}, the year''s 13th salary comes to {}, for monthly pay of {}.'
    ), money(thirteenth + thirteenth_advance), money(total), money(monthly_pay)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE thirteenth + thirteenth_advance > 0
