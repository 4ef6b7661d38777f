-- title: Pay after death
-- legal basis: Lei 8.112/1990, art. 33, IX
-- confirmed: yes
-- severity: high
-- needs: death_date
-- flags: Pay continues after the month of the person's death
-- spares: the month of death; back pay, holiday pay, the 13th salary and indemnities, which settle the account
-- at stake: the pay that continues

WITH paid AS (
    SELECT *, gross - back_pay - occasional - holiday - thirteenth - indemnity AS pay
    FROM audited WHERE death_date < month_start()
)
SELECT payslip_id, pay AS amount_at_stake, concat_ws(' ', death_date, pay) AS facts,
    format(gettext(
        '{} is paid to someone who died in {}.'
    ), money(pay), month_of(death_date)) AS reason
FROM paid
WHERE pay > 0
