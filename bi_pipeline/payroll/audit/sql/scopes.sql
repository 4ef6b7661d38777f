-- One row for each pair of file and agency. An agency in which nobody pays the pension contribution left it
-- out of its export, so `pss` is taken from its fields and the trails that need it do not run.
-- Likewise CPFs that are mostly wrong were made up to hide the real ones.
WITH meals AS (
    SELECT file, agency, CASE WHEN meal_items = 1 THEN meal END AS allowance, count(*) AS people,
        bool_or(pss > 0) AS withholds, bool_or(status = 'active') AS marks_active,
        bool_or(coalesce(status, implied_status) = 'retired') AS marks_retired,
        count(*) FILTER (meal > 0 OR indemnity > 0) AS with_allowance, bool_and(pays_inss) FILTER (pss > 0) AS inss,
        count(*) FILTER (link_key IS NOT NULL OR NOT {is_name_key}) AS identified,
        count(post_kind) AS post_kinds, count(kinship) AS kinships, sum(if(cpf_valid, 1, -1)) FILTER (cpf_valid NOT NULL) AS valid
    FROM payslips LEFT JOIN ({sums}) USING (payslip_id) JOIN {meanings} ON words = {words} GROUP BY ALL
), groups AS (
    SELECT file, agency, sum(people) AS payslips, bool_or(withholds) AS withholds,
        bool_or(marks_active) AS marks_active, coalesce(sum(valid), 0) >= 0 AS has_real_cpfs,
        if(sum(post_kinds) > 0, ['post_kind'], []) || if(sum(kinships) > 0, ['kinship'], [])
            || if(sum(identified) > 0, ['identity'], []) AS implied,
        bool_and(inss) AS all_pay_inss,
        payslips >= {min_payslips} AND sum(with_allowance) > payslips / 2 AND bool_or(marks_retired) IS NOT true
            AS hides_retirees,
        max(people) FILTER (allowance > 0) AS alike, sum(people) FILTER (allowance > 0) AS recipients,
        CASE WHEN alike >= {min_payslips} AND alike > recipients / 2 THEN arg_max(allowance, people) END
            AS usual_meal
    FROM meals GROUP BY file, agency
), files AS (
    SELECT file, min(source) AS source, min(fields) AS shown FROM payroll_files GROUP BY file
)
SELECT row_number() OVER (ORDER BY file, agency) AS scope, file, agency, source, payslips, usual_meal, marks_active,
    all_pay_inss, hides_retirees,
    implied || [
        field FOR field IN shown
        IF payslips < {min_payslips} OR ((field <> 'pss' OR withholds) AND (field <> 'cpf_valid' OR has_real_cpfs))
    ] AS fields,
    coalesce('abono' IN shown, false) AS shows_abono
FROM groups LEFT JOIN files USING (file)
