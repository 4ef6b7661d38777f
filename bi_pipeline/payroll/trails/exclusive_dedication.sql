-- title: Exclusive dedication with a second post
-- legal basis: Lei 12.772/2012, art. 20, § 2
-- confirmed: no
-- severity: high
-- needs: identity, exclusive_dedication
-- flags: Someone under exclusive dedication holds another active post, or has a job or manages a firm in a
--   registry of jobs; the finding is on the exclusive post
-- spares: retirement pay and pensions; a função; several payslips for one post; a post entered or left in
--   the month; a job that has ended
-- at stake: the smallest post's pay, or the exclusive post's where the other work is outside

WITH people AS (
    SELECT arg_max(payslip_id, (gross, payslip_id)) FILTER (exclusive_dedication) AS payslip_id,
        sum(held) AS total, min(gross / held) AS smallest
    FROM holdings WHERE status = 'active' GROUP BY person HAVING total > 1
), jobs AS (
    SELECT payslip_id, min(match) AS match FROM registry_matches
    WHERE registry = 'jobs' AND subject = 'person' AND agrees IS NOT false AND coalesce(end_date >= month_end(), true)
    GROUP BY payslip_id
)
SELECT payslip_id, smallest AS amount_at_stake, total::VARCHAR AS facts,
    format(gettext(
        'The post is under exclusive dedication, yet the person holds {} active posts; the smallest pays about {}.'
    ), total, money(smallest)) AS reason
FROM audited JOIN people USING (payslip_id)
UNION ALL
SELECT payslip_id, gross, 'outside',
    format(gettext(
        'The post pays {} under exclusive dedication, yet the person has an outside job or firm.'
    ), money(gross)) || ' ' || match_strength(match)
FROM audited JOIN jobs USING (payslip_id) ANTI JOIN people USING (payslip_id)
WHERE exclusive_dedication AND status = 'active' AND gross > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
