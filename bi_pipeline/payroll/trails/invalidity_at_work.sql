-- title: An invalidity benefit for someone at work
-- legal basis: Lei 8.112/1990, arts. 25, I, 186, I; Lei 11.421/2006, art. 1
-- confirmed: no
-- severity: medium
-- needs: identity, retirement_kind | invalidity_allowance
-- flags: Someone retired for invalidity, or paid the invalidity allowance, holds an active post or has a job in
--   a registry of jobs
-- spares: an elected post; a post entered or left in the month; a job that has ended; supplementary payslips
-- at stake: the retirement's gross pay, or else the allowance

WITH jobs AS (
    SELECT payslip_id, min(match) AS match FROM registry_matches
    WHERE registry = 'jobs' AND subject = 'person' AND agrees IS NOT false AND coalesce(end_date >= month_end(), true)
    GROUP BY payslip_id
), invalid AS (
    SELECT *, CASE WHEN regexp_matches(retirement_kind, 'inv[aá]lid|incapacidade', 'i') THEN gross
        ELSE invalidity_allowance
    END AS benefit
    FROM audited LEFT JOIN jobs USING (payslip_id)
    WHERE status = 'retired' AND benefit > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, benefit AS amount_at_stake, 'at work' AS facts,
    CASE WHEN match IS NULL
        THEN format(gettext('{} is paid for invalidity to someone who holds an active post.'), money(benefit))
        ELSE format(gettext('{} is paid for invalidity to someone with an outside job.'), money(benefit))
            || ' ' || match_strength(match)
    END AS reason
FROM invalid
WHERE match IS NOT NULL
    OR person IN (SELECT person FROM holdings WHERE status = 'active' AND bond IS DISTINCT FROM 'elected')
