-- For each category that is drawn: its mixture, its component sweep, and samples of its payslips and
-- findings.
WITH found AS (
    SELECT category, count(*) AS findings, sum(amount_at_stake) AS at_stake
    FROM {findings} GROUP BY ALL
), sample AS (
    SELECT category, list(DISTINCT [gross::BIGINT, deductions::BIGINT]).list_sort() AS points
    FROM (SELECT category, payslips FROM {categories}) JOIN payslips p USING (category)
    WHERE hash(p.payslip_id) % payslips < {points} GROUP BY ALL
), marks AS (
    SELECT category, list(DISTINCT [gross::BIGINT, deductions::BIGINT]).list_sort() AS marks
    FROM (FROM {findings} QUALIFY row_number() OVER (PARTITION BY category ORDER BY place) <= {marks})
    GROUP BY ALL
), mixtures AS (
    SELECT category, any_value(scale) AS scale, any_value(fitted_month) AS fitted_month,
        list(
            list_transform(
                [weight, mean_gross, mean_deductions, variance_gross, covariance, variance_deductions],
                lambda value: printf('%.7g', value)::DOUBLE
            ) ORDER BY component
        ) AS components
    FROM payroll_mixtures GROUP BY ALL
), sweeps AS (
    SELECT category, any_value(payslips) AS swept,
        list([components, round(log_likelihood), round(bic)] ORDER BY components) AS sweep
    FROM component_sweep GROUP BY ALL
)
SELECT *, payslips > {points} AS sampled, findings > {marks} AS marks_cut
FROM {categories} JOIN mixtures USING (category) LEFT JOIN found USING (category)
LEFT JOIN sample USING (category) LEFT JOIN marks USING (category) LEFT JOIN sweeps USING (category)
LEFT JOIN (SELECT category, drifted FROM mixture_drift) USING (category)
ORDER BY payslips DESC, category
