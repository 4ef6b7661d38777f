-- title: Pay after leaving
-- legal basis: Lei 8.112/1990, art. 33
-- confirmed: yes
-- severity: high
-- needs: exit_date
-- flags: Pay continues after the month in which the person left
-- spares: the month of leaving; back pay, holiday pay, the 13th salary and indemnities, which settle the
--   account; someone who has entered again; the dead, who have their own trail
-- at stake: the pay that continues

WITH paid AS (
    SELECT *, gross - back_pay - occasional - holiday - thirteenth - indemnity AS pay
    FROM audited
    WHERE exit_date < month_start()
        AND NOT coalesce(entry_date > exit_date, false) AND NOT coalesce(death_date < month_start(), false)
)
SELECT payslip_id, pay AS amount_at_stake, concat_ws(' ', exit_date, pay) AS facts,
    format(gettext(
        '{} is paid to someone who left in {}.'
    ), money(pay), month_of(exit_date)) AS reason
FROM paid
WHERE pay > 0
