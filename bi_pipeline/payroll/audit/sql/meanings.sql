-- What each distinct set of words implies, so that no pattern is matched once for every payslip.
SELECT words, {status} AS implied_status, coalesce({bond_of_post}, {bond}) AS implied_bond,
    {post_kind} AS post_kind, {second_post_kind} AS second_post_kind, {kinship} AS kinship,
    regexp_matches(concat_ws(' ', relationship, pension_kind), 'militar|3\.?765', 'i') AS is_military_pension
FROM (SELECT DISTINCT {words} AS words, category, post, second_post, relationship, pension_kind FROM payslips)
