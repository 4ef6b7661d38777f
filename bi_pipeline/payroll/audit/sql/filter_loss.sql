-- Each trail's findings by band of `filter_rank`, with their share and cumulative share.
WITH bands(band, edge) AS (VALUES {bands}), counted AS (
    SELECT trail, band, count_if(NOT s.set_aside) AS kept, count_if(s.set_aside) AS aside
    FROM findings JOIN payslip_scores s USING (payslip_id) ASOF JOIN bands ON s.filter_rank <= edge
    GROUP BY ALL
), weighted AS (
    SELECT trail, band, edge, coalesce(kept + aside, 0) AS findings,
        coalesce(kept + aside * {weight}::DECIMAL(20,9), 0) AS weight
    FROM (SELECT DISTINCT trail FROM counted) CROSS JOIN bands LEFT JOIN counted USING (trail, band)
)
SELECT trail, band, findings, weight / sum(weight) OVER (PARTITION BY trail) AS share,
    sum(weight) OVER (PARTITION BY trail ORDER BY edge) / sum(weight) OVER (PARTITION BY trail)
        AS cumulative_share
FROM weighted ORDER BY trail, edge
