-- Lists: an item is an amount that several people get. One that is not is compared with the highest below it
-- that is usual in its cell. People with no past of their own are often newcomers, and are a tier apart.
INSERT INTO checks BY NAME
WITH listed AS (
    SELECT rubric, cell, level FROM cell_levels JOIN scale_cells USING (rubric, cell)
    SEMI JOIN common_levels USING (rubric, level) WHERE 5 * paid >= paid_usual
)
SELECT 'listed' AS kind, p.rubric, p.cell AS peers, (person IS NULL OR known IS NOT NULL)::TINYINT AS tier,
    slip, amount, coalesce(c.level, l.level, lowest) AS expected, c.level IS NOT NULL AS holds
FROM placed p
JOIN (SELECT rubric, cell, min(level) AS lowest FROM listed GROUP BY ALL) USING (rubric, cell)
LEFT JOIN (SELECT slip, rubric, true AS known FROM changes) USING (slip, rubric)
LEFT JOIN common_levels c USING (rubric, level)
ASOF LEFT JOIN listed l ON l.rubric = p.rubric AND l.cell = p.cell AND l.level <= p.level;
