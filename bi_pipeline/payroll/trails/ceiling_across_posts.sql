-- title: Pay above the ceiling across a person's posts
-- legal basis: Constituição, art. 37, XI; STF, Temas 359, 377
-- confirmed: yes
-- severity: medium
-- needs: person_key, basic_pay | subsidio
-- law: ceiling
-- flags: A person's posts and pensions together exceed the ceiling; the finding is on the smallest. Posts that
--   may lawfully be combined have a ceiling each, and a survivor's pension does not
-- spares: whatever is outside the ceiling on one payslip; several payslips for one post; up to 10 cents that a
--   cut leaves by rounding
-- at stake: the excess, less what each payslip exceeds by itself

WITH posts AS (
    -- Pay from a home agency is that agency's payslip over again.
    SELECT payslip_id, person_key, ceiling_cut, ceiling_pay - other_agency_pay AS pay
    FROM payslip_facts
    WHERE person_payslips > 1 AND regular_pay > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
    QUALIFY row_number() OVER (PARTITION BY person_key, post_key ORDER BY pay DESC, payslip_id) = 1
), people AS (
    SELECT arg_min(payslip_id, (pay, payslip_id)) AS payslip_id, list(pay) AS pays, sum(pay) AS total,
        CASE WHEN sum(ceiling_cut) > 0 THEN 0.10 ELSE 0 END AS rounding
    FROM posts GROUP BY person_key HAVING count(*) > 1
), compared AS (
    SELECT *, list_sum([least(pay, ceiling) FOR pay IN pays]) - ceiling AS excess
    FROM audited JOIN people USING (payslip_id)
    WHERE person_payslips > 1
)
SELECT payslip_id, excess AS amount_at_stake,
    format(gettext(
        'The person''s {} posts or pensions pay {} together, above the ceiling of {}.'
    ), len(pays), money(total), money(ceiling)) AS reason
FROM compared
WHERE excess > rounding
