-- One row for each pair of file and agency. An agency in which nobody pays the pension contribution left it
-- out of its export, so `pss` is taken from its fields and the trails that need it do not run.
WITH meals AS (
    SELECT file, agency, CASE WHEN meal_items = 1 THEN meal END AS allowance, count(*) AS people,
        bool_or(pss > 0) AS withholds
    FROM payslips LEFT JOIN ({sums}) USING (payslip_id) GROUP BY ALL
), groups AS (
    SELECT file, agency, sum(people) AS payslips, bool_or(withholds) AS withholds,
        max(people) FILTER (allowance > 0) AS alike, sum(people) FILTER (allowance > 0) AS recipients,
        CASE WHEN alike >= {min_payslips} AND alike > recipients / 2 THEN arg_max(allowance, people) END
            AS usual_meal
    FROM meals GROUP BY file, agency
), files AS (
    SELECT file, min(source) AS source, min(fields) AS shown FROM payroll_files GROUP BY file
)
SELECT row_number() OVER (ORDER BY file, agency) AS scope, file, agency, source, usual_meal,
    [field FOR field IN shown IF field <> 'pss' OR withholds OR payslips < {min_payslips}] AS fields,
    coalesce('abono' IN shown, false) AS shows_abono
FROM groups LEFT JOIN files USING (file)
