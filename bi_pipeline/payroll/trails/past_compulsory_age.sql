-- title: Active beyond the compulsory age
-- legal basis: Constituição, arts. 40, § 1, II, 201, § 16; Lei Complementar 152/2015, art. 2
-- confirmed: yes
-- severity: medium
-- needs: birth_date, status
-- law: compulsory_age
-- flags: Someone is paid as active after the month in which they reached the compulsory age
-- spares: commissioned, elected and temporary staff and interns, to whom the age does not apply; employees until
--   2019-11
-- at stake: the month's gross pay

WITH aged AS (
    SELECT *, date_sub('year', birth_date, month_start() - 1) AS years_old
    FROM audited
    WHERE status = 'active' AND gross > back_pay + occasional + indemnity
        AND coalesce(bond, '') NOT IN ('commissioned', 'elected', 'temporary', 'intern')
        AND (bond IS DISTINCT FROM 'employee' OR month_start() > DATE '2019-11-13')
)
SELECT payslip_id, gross AS amount_at_stake, birth_date AS facts,
    format(gettext(
        'Paid {} as active at the age of {}; retirement is compulsory at {}.'
    ), money(gross), years_old, quantity(compulsory_age)) AS reason
FROM aged
WHERE years_old >= compulsory_age
