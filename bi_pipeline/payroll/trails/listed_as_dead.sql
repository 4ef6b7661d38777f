-- title: Pay to someone listed as dead
-- legal basis: Lei 8.112/1990, arts. 33, IX, 222, I
-- confirmed: no
-- severity: high
-- needs: registry.deaths, cpf_valid | link_key | birth_date
-- flags: A servant, retiree or pensioner is paid after the month of death in a list of deaths
-- spares: the month of death; back pay, holiday pay, the 13th salary and indemnities, which settle the account;
--   a CPF listed with another name and birth date, which may be a relative's; a death that the payroll itself
--   records, which has its own trail
-- at stake: the pay that continues

WITH listed AS (
    SELECT payslip_id, match, agrees, start_date AS died, file AS list
    FROM registry_matches
    WHERE registry = 'deaths' AND subject = 'person' AND agrees IS NOT false AND start_date < month_start()
    QUALIFY row_number() OVER (PARTITION BY payslip_id ORDER BY match, agrees NULLS LAST, file, line) = 1
), paid AS (
    SELECT *, gross - back_pay - occasional - holiday - thirteenth - indemnity AS pay
    FROM audited JOIN listed USING (payslip_id)
    WHERE NOT coalesce(death_date < month_start(), false)
)
SELECT payslip_id, pay AS amount_at_stake, concat_ws(' ', died, pay) AS facts,
    concat_ws(' ',
        format(gettext(
            '{} is paid to someone who died in {}, according to {}.'
        ), money(pay), month_of(died), list),
        match_strength(match),
        CASE WHEN agrees IS NULL THEN gettext('There is no name or date of birth to confirm it.') END
    ) AS reason
FROM paid
WHERE pay > 0
