-- title: A pension and other pay above the ceiling
-- legal basis: Constituição, art. 37, XI; STF, Temas 359, 377, 384
-- confirmed: yes
-- severity: medium
-- needs: person_key, status, basic_pay | subsidio
-- law: ceiling
-- flags: A person's survivor's pensions and largest post or retirement together exceed the ceiling; the finding
--   is on the smallest of them
-- spares: posts and retirements, which have a ceiling each; whatever is outside the ceiling on one payslip;
--   several payslips for one post; up to 10 cents that a cut leaves by rounding
-- at stake: the excess, less what each payslip exceeds by itself

WITH posts AS (
    -- Pay from a home agency is that agency's payslip over again.
    SELECT payslip_id, person, ceiling_cut, (ceiling_pay - other_agency_pay) / ceilings AS pay,
        status IS NOT DISTINCT FROM 'pensioner' AS is_pension
    FROM payslip_facts
    WHERE person_payslips > 1 AND regular_pay > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
    QUALIFY row_number() OVER (PARTITION BY person, post_key ORDER BY pay DESC, payslip_id) = 1
), sharing AS (
    FROM posts
    QUALIFY is_pension OR row_number() OVER (PARTITION BY person, is_pension ORDER BY pay DESC, payslip_id) = 1
), people AS (
    SELECT arg_min(payslip_id, (pay, payslip_id)) AS payslip_id, list(pay) AS pays, sum(pay) AS total,
        CASE WHEN sum(ceiling_cut) > 0 THEN 0.10 ELSE 0 END AS rounding
    FROM sharing GROUP BY person HAVING count(*) > 1
), compared AS (
    SELECT *, round(list_sum([least(pay, ceiling) FOR pay IN pays]) - ceiling, 2) AS excess
    FROM audited JOIN people USING (payslip_id)
    WHERE ceiling IS NOT NULL
)
SELECT payslip_id, excess AS amount_at_stake,
    format(gettext(
        'The person''s {} posts or pensions pay {} together, above the ceiling of {}.'
    ), len(pays), money(total), money(ceiling))
        || CASE WHEN by_name_alone THEN ' ' || gettext('Only the name links them.') ELSE '' END AS reason
FROM compared
WHERE excess > rounding
