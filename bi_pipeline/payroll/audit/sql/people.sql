-- The payslips that are linked to another, or that no trail should judge. Any other is its person's only one.
WITH links AS (
    -- Two whole CPFs are two people, whatever they share.
    SELECT link_key, arg_min(person_key, (cpf_valid IS NULL, person_key)) AS person
    FROM payslips WHERE link_key IS NOT NULL GROUP BY link_key
    HAVING min(person_key) <> max(person_key) AND min(person_key) FILTER (cpf_valid IS NOT NULL)
        IS NOT DISTINCT FROM max(person_key) FILTER (cpf_valid IS NOT NULL)
), sourced AS (
    SELECT payslip_id, link_key, {folded_name} AS letters, gross, scope, source, payslips, (len(fields), source) AS detail,
        (coalesce(status, 'active'), coalesce(payslip_type, 'normal')) AS kind
    FROM payslips p JOIN {scopes} s ON s.file IS NOT DISTINCT FROM p.file AND s.agency IS NOT DISTINCT FROM p.agency
    WHERE name IS NOT NULL AND (SELECT count(DISTINCT source) FROM {scopes}) > 1
    -- A text that many share, such as SIGILOSO, is no name.
    QUALIFY count(*) OVER (PARTITION BY letters) <= 20
), shared AS (
    -- Of two sources, the one that shows less is the copy. Without a CPF in common, the pay must agree too.
    SELECT copy.payslip_id, copy.scope, copy.source, original.scope AS original_scope,
        copy.payslips AS size, original.payslips AS original_size,
        abs(copy.gross - original.gross) <= 0.01 * original.gross AS is_same_pay
    FROM sourced copy JOIN sourced original USING (letters, kind)
    WHERE copy.source <> original.source AND copy.detail < original.detail
        AND (copy.link_key = original.link_key OR is_same_pay)
), copies AS (
    -- A few people in common hold two posts. Most of an agency in common is one payroll, supplied twice.
    SELECT DISTINCT payslip_id FROM shared
    WINDOW supplied AS (PARTITION BY original_scope, source)
    QUALIFY (2 * count(*) OVER supplied > original_size OR 2 * count(*) OVER (PARTITION BY scope) > size)
        AND (count(*) OVER supplied >= 5 OR bool_and(is_same_pay) OVER supplied)
), linked AS NOT MATERIALIZED (
    SELECT payslip_id, coalesce(links.person, CASE WHEN {is_name_key} THEN link_key END, person_key) AS person, CASE
        WHEN payment IN ('suspended', 'not_calculated') THEN 'not_paid'
        WHEN payslip_id IN (FROM copies) THEN 'copy'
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
