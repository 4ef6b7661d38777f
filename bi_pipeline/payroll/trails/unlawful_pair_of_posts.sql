-- title: Two posts that may not be combined
-- legal basis: Constituição, art. 37, XVI, XVII, § 10
-- confirmed: no
-- severity: medium
-- needs: identity, post_kind
-- flags: A person is paid for two posts, active or retired, that are no lawful pair; the finding is on the smaller
-- spares: any pair with a teacher, since a title does not show what is technical; two health posts; elected,
--   commissioned, seconded and military staff, and interns; a retiree on a temporary contract; a post with no
--   title; survivors' pensions; a post entered or left in the month; three or more, which have their own trail
-- at stake: that payslip's gross pay, or a post's share of it

WITH people AS (
    SELECT arg_min(payslip_id, (gross, payslip_id)) AS payslip_id, min(gross / held) AS smaller,
        list_sort(flatten(list([post, second_post][:held]))) AS titles,
        flatten(list([post_kind, second_post_kind][:held])) AS kinds
    FROM holdings WHERE status <> 'pensioner' GROUP BY person
    HAVING sum(held) = 2
        AND count(*) FILTER (bond IN ('elected', 'commissioned', 'seconded', 'military', 'intern')) = 0
        AND NOT (bool_or(status = 'retired') AND count(*) FILTER (bond = 'temporary') > 0)
)
SELECT payslip_id, smaller AS amount_at_stake, titles AS facts,
    format(gettext(
        'The person is paid as {} and as {}, which are neither a teaching post nor two health posts; the smaller pays about {}.'
    ), titles[1], titles[2], money(smaller)) AS reason
FROM audited JOIN people USING (payslip_id)
WHERE list_sort(kinds) IN (['other', 'other'], ['health', 'other'])
