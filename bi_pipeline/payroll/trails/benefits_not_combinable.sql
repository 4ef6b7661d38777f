-- title: Benefits that may not be combined
-- legal basis: Emenda Constitucional 103/2019, art. 24; Lei 3.765/1960, art. 29
-- confirmed: no
-- severity: high
-- needs: identity, kinship | pension_kind
-- flags: One scheme pays a person the pensions of two spouses, or a military pension comes with more than one
--   other income; the finding is on the smallest pension
-- spares: two pensions that one spouse left; pensions of different schemes; spouses' pensions that all began
--   before 2019-11-13, or on unknown dates; a military pension with two teaching or health posts
-- at stake: that payslip's gross pay

WITH spouses AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id,
        count(DISTINCT coalesce(deceased_link_key, deceased_key)) AS total
    FROM holdings WHERE status = 'pensioner' AND kinship = 'spouse' AND NOT is_military
    GROUP BY person, scheme
    HAVING total > 1 AND max(coalesce(deceased_death_date, benefit_start)) >= DATE '2019-11-13'
), military AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) FILTER (status = 'pensioner' AND is_military) AS payslip_id,
        sum(held) - 1 AS total
    FROM holdings WHERE bond IS DISTINCT FROM 'seconded' GROUP BY person
    HAVING total > 1 AND total > coalesce(
        sum(held) FILTER (status <> 'pensioner' AND post_kind IN ('teacher', 'health')), 0
    )
), barred AS (
    SELECT *, gettext('One scheme pays the person pensions left by {} spouses; this one pays {}.') AS message
    FROM spouses
    UNION ALL
    SELECT *, gettext('A military pension comes with {} other incomes, where one is allowed; it pays {}.')
    FROM military
)
SELECT payslip_id, gross AS amount_at_stake, total AS facts, format(message, total, money(gross)) AS reason
FROM audited JOIN barred USING (payslip_id)
