-- title: Pension dates that disagree
-- legal basis: Lei 8.112/1990, arts. 215, 219, 222
-- confirmed: no
-- severity: high
-- needs: benefit_end | deceased_key | deceased_link_key | deceased_death_date
-- flags: A pension is paid after the month of its end, began before the month of the death, or was left by
--   someone who is still paid. A list of deaths can supply the date of death
-- spares: the month in which it ends; the deceased's pay in the month of death and the next; settlements
-- at stake: the pension's pay

WITH deaths AS (
    SELECT payslip_id, min(start_date) AS listed_death FROM registry_matches
    WHERE registry = 'deaths' AND subject = 'deceased' AND agrees IS NOT false GROUP BY payslip_id
), pensions AS (
    SELECT *, gross - back_pay - occasional - thirteenth - indemnity AS pay,
        coalesce(deceased_death_date, listed_death) AS died
    FROM audited LEFT JOIN deaths USING (payslip_id) WHERE status = 'pensioner' AND pay > 0
), living AS (
    SELECT unnest([person_key, link_key]) AS key FROM payslip_facts
    WHERE status IN ('active', 'retired') AND regular_pay + unknown_income > 0 AND left_out IS NULL
        AND payslip_type IS DISTINCT FROM 'supplementary' AND EXISTS (FROM pensions)
), judged AS (
    SELECT payslip_id, pay, concat_ws(' ', benefit_start, benefit_end, died) AS facts, CASE
        WHEN benefit_end < month_start() THEN format(gettext(
            'A pension of {} is paid, though it ended in {}.'
        ), money(pay), month_of(benefit_end))
        WHEN benefit_start < date_trunc('month', died) THEN format(gettext(
            'A pension of {} began in {}, before the death, in {}.'
        ), money(pay), month_of(benefit_start), month_of(died))
        WHEN (deceased_key IN (FROM living) OR deceased_link_key IN (FROM living))
            AND coalesce(coalesce(died, benefit_start) < month_start() - INTERVAL 1 MONTH, true)
        THEN format(gettext(
            'A pension of {} is paid, though whoever left it is still paid too.'
        ), money(pay))
    END AS reason
    FROM pensions
)
SELECT payslip_id, pay AS amount_at_stake, facts, reason FROM judged WHERE reason IS NOT NULL
