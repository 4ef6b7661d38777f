-- title: An unexplained jump in pay
-- legal basis: Constituição, art. 37, X
-- confirmed: yes
-- severity: low
-- needs: person_key, history
-- looks back: 3
-- flags: Regular pay, or all pay where none is classified, is more than half above the person's highest of the
--   three months before
-- spares: a change of post, status or hours; pay for a função; the 13th salary, holiday pay and back pay; a
--   rise that the category or the agency shares; newcomers, whose first month is a part; where nothing is classified and
--   the category is too small to tell, a doubling in June, November or December; supplementary payslips
-- at stake: the rise

WITH current AS NOT MATERIALIZED (
    -- Where nothing is classified, the whole of the earnings is compared.
    SELECT *, coalesce(nullif(regular_pay, 0), unknown_income) - position AS pay
    FROM audited WHERE payslip_type IS DISTINCT FROM 'supplementary'
), earlier AS NOT MATERIALIZED (
    SELECT *, coalesce(nullif(regular_pay, 0), unknown_income) - position AS pay
    FROM history WHERE payslip_type IS DISTINCT FROM 'supplementary' AND pay > 0
), candidates AS MATERIALIZED (
    -- Last month alone clears nearly everyone, which saves joining the rest to three months.
    SELECT payslip_id, person_key, agency, category, post, status, weekly_hours, exclusive_dedication,
        entry_date, c.pay, regular_pay = 0 AS is_unclassified
    FROM current c ANTI JOIN (
        SELECT hash(person_key) AS person, pay FROM earlier
        WHERE month = strftime(month_start() - 1, '%Y-%m')
    ) e ON e.person = hash(c.person_key) AND c.pay <= 1.5 * e.pay
    WHERE c.pay > 0
), jumps AS (
    SELECT c.payslip_id, c.agency, c.category, c.pay, c.is_unclassified, max(e.pay) AS highest,
        max(e.month) AS last_month, arg_max(e.pay, (e.month, e.pay)) AS last_pay
    FROM candidates c JOIN earlier e USING (person_key)
    GROUP BY c.payslip_id, c.agency, c.category, c.pay, c.is_unclassified, c.entry_date
    HAVING c.pay > 1.5 * highest
        AND bool_and(
            (e.agency, e.category, e.post, e.status, e.weekly_hours, e.exclusive_dedication) IS NOT DISTINCT FROM
            (c.agency, c.category, c.post, c.status, c.weekly_hours, c.exclusive_dedication)
        )
        -- One month is enough if it was a whole one, or if there is no earlier payroll to have been absent from.
        AND (count(DISTINCT e.month) > 1 OR coalesce(
            strftime(c.entry_date, '%Y-%m') < last_month, last_month = (SELECT min(month) FROM history)
        ))
), categories AS (
    SELECT month, agency, category, count(*) AS people, sum(pay) AS total
    FROM (
        SELECT month, agency, category, pay FROM earlier
        UNION ALL
        SELECT month, agency, category, coalesce(nullif(regular_pay, 0), unknown_income) - position AS pay
        FROM payslip_facts WHERE payslip_type IS DISTINCT FROM 'supplementary' AND pay > 0
    )
    GROUP BY ALL
), peers AS (
    FROM categories WHERE people >= 5
), agencies AS (
    SELECT month, agency, sum(total) / sum(people) AS mean FROM categories GROUP BY ALL HAVING sum(people) >= 100
), compared AS (
    SELECT j.*, now.mean / before.mean AS agency_rise, is_unclassified AND month(month_start()) IN (6, 11, 12) AS may_hold_thirteenth,
        ((this.total - pay) / (this.people - 1)) / ((that.total - last_pay) / (that.people - 1)) AS general_rise
    FROM jumps j
    LEFT JOIN peers this ON (this.agency, this.category) = (j.agency, j.category) AND this.month > j.last_month
        AND this.month = strftime(month_start(), '%Y-%m')
    LEFT JOIN peers that ON (that.agency, that.category, that.month) = (j.agency, j.category, j.last_month)
    LEFT JOIN agencies now ON (now.agency, now.month) = (j.agency, strftime(month_start(), '%Y-%m'))
    LEFT JOIN agencies before ON (before.agency, before.month) = (j.agency, j.last_month)
)
SELECT payslip_id, pay - highest AS amount_at_stake, CASE WHEN agency_rise > 1.05 THEN 'general rise' END AS practice,
    format(CASE WHEN is_unclassified
        THEN gettext(
            'Pay of no known class rose to {} from at most {} in the months before, by {}%. It may include one-off items.'
        )
        ELSE gettext('Regular pay rose to {} from at most {} in the months before, by {}%, with no change of post.')
    END, money(pay), money(highest), quantity(round(100 * (pay / highest - 1)))) AS reason
FROM compared
WHERE pay > 1.5 * highest * greatest(coalesce(general_rise, CASE WHEN may_hold_thirteenth THEN 2 END), agency_rise, 1)
