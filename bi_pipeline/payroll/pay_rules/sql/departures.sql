-- The breaches that are findings: those of a rule that comparable items seldom break.
CREATE OR REPLACE TEMP TABLE departures AS
WITH sizes AS (
    SELECT kind, rubric, tier, peers, sum(payslips) AS size,
        sum(size) OVER (PARTITION BY kind, rubric, tier) AS all_size
    FROM checks GROUP BY kind, rubric, tier, peers
),
-- An error that several people share must not hide itself, so they weigh less, and nothing against themselves.
weighed AS (
    SELECT *, if(over AND expected > 0 AND sharers <= {max_sharers}, sharers, 1) AS shared
    FROM (
        SELECT *, count(*) OVER (PARTITION BY kind, rubric, tier, round(amount / expected, 3)) AS sharers FROM breaches
    )
),
-- `doubt` is the share of its peers with such a breach. Few peers are topped up with the rubric's share,
-- and a rule that few payslips bear out is never sure.
doubts AS (
    SELECT *,
        greatest(sum(1 / sqrt(shared)) OVER alike - sqrt(shared), 0) AS all_missed,
        greatest(sum(1 / sqrt(shared)) OVER near - sqrt(shared), 0) AS missed,
        round(greatest(
            coalesce(
                among_group, (missed + {prior_weight} * (all_missed + 0.25) / all_size) / (size - 1 + {prior_weight})
            ),
            0.1 / coalesce(paid_usual, all_size)
        ), 6) AS doubt
    FROM weighed JOIN sizes USING (kind, rubric, tier, peers)
    LEFT JOIN (SELECT rubric, cell, paid_usual FROM scale_cells) USING (rubric, cell)
    LEFT JOIN (SELECT rubric, cell AS peers, greatest(exceptions - 1, 0.25) / size AS among_group FROM excluded_groups)
        USING (rubric, peers)
    WINDOW alike AS (PARTITION BY kind, rubric, tier, over, on_a_step),
        near AS (PARTITION BY kind, rubric, tier, over, on_a_step, peers)
),
-- A column that adds up several allowances changes for many reasons, unless it shows one steady amount. One
-- of no known class may be such a column too.
lumps AS (
    SELECT rubric FROM rubrics WHERE class IN {lumped_classes}
    EXCEPT
    SELECT rubric FROM checks JOIN (SELECT rubric, class FROM rubrics) USING (rubric)
    WHERE kind IN ('scale', 'rate') OR class = 'unknown' AND kind <> 'entitlement'
    GROUP BY kind, rubric HAVING avg(holds::INTEGER) >= 0.88
),
-- Another step's amount is wrong only on a scale that gives nearly everyone in a cell the same.
strict_scales AS (
    SELECT rubric FROM checks WHERE kind = 'scale' GROUP BY ALL HAVING avg(same(amount, expected)::INTEGER) >= 0.8
),
confident AS MATERIALIZED (
    SELECT *, 1 - doubt AS confidence FROM doubts ANTI JOIN lumps USING (rubric)
    JOIN (SELECT rubric, NOT recurs AS varies FROM rubrics) USING (rubric)
    WHERE doubt < CASE
        WHEN slipped THEN {max_doubt[own_amount]}
        WHEN on_a_step AND kind = 'scale' AND rubric NOT IN (FROM strict_scales) THEN 0
        WHEN varies AND kind = 'rate' OR NOT over
            THEN if(kind IN ('scale', 'rate') AND NOT on_a_step, {max_doubt[shortfall]}, 0)
        WHEN as_before AND kind <> 'one_off' OR on_a_step AND kind = 'scale' THEN {max_doubt[contested]}
        WHEN kind IN ('own_amount', 'earlier_amounts') THEN {max_doubt[own_amount]}
        WHEN kind = 'listed' THEN {max_doubt[listed]}
        ELSE {max_doubt[other]}
    END
    QUALIFY row_number() OVER (PARTITION BY slip, rubric ORDER BY list_position({kinds}, kind)) = 1
),
-- A percentage that is right for what the base should have been is no second error.
wrong_bases AS (
    SELECT slip, r.rubric FROM confident c JOIN rate_rules r ON c.rubric IN r.base
)
FROM confident c
WHERE kind <> 'rate' OR NOT EXISTS (FROM wrong_bases w WHERE (w.slip, w.rubric) = (c.slip, c.rubric));

SELECT payslip_id, d.kind, d.rubric, d.cell, d.amount, expected, confidence, base_amount, previous,
    coalesce(paid_usual, l.paid)::BIGINT AS paid_expected,
    [attribute, value] AS "group", g.size::BIGINT AS group_size, paid_here::BIGINT AS paid_in_group
FROM departures d JOIN slips USING (slip)
LEFT JOIN rated USING (slip, rubric)
LEFT JOIN (SELECT slip, rubric, previous FROM changes) USING (slip, rubric)
LEFT JOIN common_levels l ON (l.rubric, l.level) = (d.rubric, expected)
LEFT JOIN excluded_groups g ON (g.rubric, g.cell) = (d.rubric, d.peers)
