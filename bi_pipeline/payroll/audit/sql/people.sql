-- The payslips that are linked to another, or that no trail should judge. Any other is its person's only one.
WITH links AS (
    -- Two whole CPFs are two people, whatever they share.
    SELECT link_key, arg_min(person_key, (cpf_valid IS NULL, person_key)) AS person
    FROM payslips WHERE link_key IS NOT NULL GROUP BY link_key
    HAVING min(person_key) <> max(person_key) AND min(person_key) FILTER (cpf_valid IS NOT NULL)
        IS NOT DISTINCT FROM max(person_key) FILTER (cpf_valid IS NOT NULL)
), linked AS NOT MATERIALIZED (
    SELECT payslip_id, coalesce(links.person, CASE WHEN {is_name_key} THEN link_key END, person_key) AS person, CASE
        WHEN payment IN ('suspended', 'not_calculated') THEN 'not_paid'
        WHEN payslip_id IN ({copies}) THEN 'copy'
    END AS left_out
    FROM payslips LEFT JOIN links USING (link_key)
)
SELECT payslip_id, person, left_out, payslips
FROM linked JOIN (
    SELECT person, count(*) AS payslips FROM linked WHERE left_out IS NULL GROUP BY person HAVING payslips > 1
) USING (person)
WHERE left_out IS NULL
UNION ALL
SELECT payslip_id, payslip_id, left_out, 1 FROM linked WHERE left_out IS NOT NULL
