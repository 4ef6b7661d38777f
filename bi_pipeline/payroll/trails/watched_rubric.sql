-- title: A rubric on the watch list
-- legal basis: As the watch list gives it
-- confirmed: no
-- severity: medium
-- needs: registry.watch_list
-- flags: A payslip pays a rubric that the [watch list](registries.md#the-watch-list) forbids, pays both of a
--   pair, or pays more under a frozen rubric than in any of the three months before
-- spares: arrears, where the source dates them; reversals; a frozen rubric that the person did not have before
-- at stake: the forbidden amount, the smaller of the pair, or the rise

WITH broken AS (
    SELECT *,
        CASE rule
            WHEN 'forbidden' THEN amount
            WHEN 'paired' THEN least(amount, coalesce(other_amount, 0))
            ELSE amount - earlier_amount
        END AS excess
    FROM watched_items SEMI JOIN audited USING (payslip_id)
)
SELECT payslip_id, excess AS amount_at_stake, rubric AS practice,
    concat_ws(' ', CASE rule
        WHEN 'forbidden' THEN format(gettext('Rubric {} pays {}, and is forbidden.'), rubric, money(amount))
        WHEN 'paired' THEN format(gettext(
            'Rubrics {} ({}) and {} ({}) are both paid; only one may be.'
        ), rubric, money(amount), other_rubric, money(other_amount))
        ELSE format(gettext(
            'Rubric {} is frozen, yet rose from {} to {}.'
        ), rubric, money(earlier_amount), money(amount))
    END, '(' || basis || ')') AS reason
FROM broken
WHERE excess > 0
