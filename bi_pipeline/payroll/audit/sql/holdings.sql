-- The posts, retirements and pensions of the people who have several: a row for each payslip that pays some.
-- Of several payslips for one post, the largest stands for it. A post entered or left in the month is not held.
-- A name alone links nothing: a large agency has namesakes.
SELECT payslip_id, person, gross, childcare, benefit_cut, post, second_post, post_kind, second_post_kind, bond,
    weekly_hours, exclusive_dedication, kinship, is_military, benefit_start, deceased_key, deceased_link_key,
    deceased_death_date, scheme, coalesce(status, 'active') AS status,
    regular_pay + unknown_income - ceiling_cut - benefit_cut AS pay,
    CASE WHEN status IN ('retired', 'pensioner') THEN coalesce(benefits, greatest(posts, 1))
        ELSE coalesce(posts, 1)
    END AS held
FROM payslip_facts JOIN (
    SELECT scope, CASE WHEN regexp_matches(source, '^(fita|portal)') THEN 'Union' ELSE agency END AS scheme
    FROM payslip_scopes
) USING (scope)
WHERE (person_payslips > 1 OR posts > 1 OR benefits > 1) AND basic_pay + subsidio + unknown_income > 0
    AND held > 0 AND left_out IS NULL AND NOT by_name_alone AND status IS DISTINCT FROM 'unknown'
    AND payslip_type IS DISTINCT FROM 'supplementary'
    AND NOT coalesce(entry_date >= month_start() OR exit_date <= month_end(), false)
QUALIFY row_number() OVER (PARTITION BY person, post_key ORDER BY gross DESC, payslip_id) = 1
