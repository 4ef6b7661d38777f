-- The payslips of the pensioners' tape, from one row per pension and the records of whoever left it.
WITH deceased AS (
    SELECT month, agency, id AS deceased_id, min(cpf_hash) FILTER (NOT is_totals) AS deceased_cpf_hash,
        min(link_key) FILTER (NOT is_totals) AS deceased_link_key, nullif(max(pay), 0) AS pay
    FROM {deceased} GROUP BY ALL
)
SELECT
    line AS payslip_number, line, line_count, month, {agency} AS agency, person_id, name, dependants, link_key, cpf_valid,
    birth_date, exit_date, benefit_start, benefit_end, deceased_link_key,
    coalesce(cpf_hash, agency || '-' || person_id) AS person_key,
    coalesce(deceased_cpf_hash, agency || '-' || deceased_id) AS deceased_key,
    'pensioner' AS status,
    0 AS posts,
    {category} AS category,
    {relationship} AS relationship,
    nullif(concat_ws(' / ', {pension_kind}, {pension_nature}), '') AS pension_kind,
    CASE WHEN share_numerator BETWEEN 1 AND share_denominator THEN share_numerator / share_denominator END
        AS pension_share,
    {pay} AS deceased_pay,
    {gross} AS gross,
    {deductions} AS deductions,
    {stated_net} AS stated_net
FROM {people} LEFT JOIN deceased USING (month, agency, deceased_id)
