-- Each payslip with each entry that names its person, or whoever left its pension, by the strongest link.
WITH entries AS (
    FROM ({entries}) WHERE start_date IS NULL OR start_date <= DATE '{month_end}'
), people AS (
    SELECT payslip_id, 'person' AS subject, CASE WHEN cpf_valid IS NOT NULL THEN person_key END AS cpf_key,
        link_key, {birth_key} AS birth_key, birth_date
    FROM payslips
    UNION ALL
    -- A `deceased_key` that is no CPF's hash matches nothing.
    SELECT payslip_id, 'deceased', CASE WHEN regexp_full_match(deceased_key, '[0-9a-f]{{16}}|forgotten-.*') THEN deceased_key END,
        deceased_link_key, NULL, NULL
    FROM payslips WHERE coalesce(deceased_key, deceased_link_key) IS NOT NULL
), linked AS (
    SELECT p.payslip_id, p.subject, e.*, 'cpf' AS match,
        greatest(p.link_key = e.link_key, p.birth_date = e.birth_date) AS agrees
    FROM people p JOIN entries e ON p.cpf_key = e.person_key
    UNION ALL
    -- A weaker link counts only where no stronger one could be tried, and nothing contradicts it.
    SELECT p.payslip_id, p.subject, e.*, 'mask_and_name', true
    FROM people p JOIN entries e ON p.link_key = e.link_key
    WHERE (p.cpf_key IS NULL OR e.person_key IS NULL) AND coalesce(p.birth_date = e.birth_date, true)
    UNION ALL
    SELECT p.payslip_id, p.subject, e.*, 'name_and_birth', true
    FROM people p JOIN entries e ON p.birth_key = e.birth_key
    WHERE p.link_key IS NULL OR e.link_key IS NULL
)
SELECT payslip_id, registry, subject, match, agrees, start_date, end_date, details, file, line
FROM linked ORDER BY payslip_id, registry, subject, file, line
