-- title: A lesser benefit that was not reduced
-- legal basis: Emenda Constitucional 103/2019, art. 24, § 2
-- confirmed: no
-- severity: medium
-- needs: identity, status, benefit_start
-- law: minimum_wage
-- flags: Someone with a spouse's pension has a lesser retirement or pension that is more than R$ 10 above what
--   even the largest would keep: all of the first minimum wage, 60% of the second, 40% of the third, 20% of the
--   fourth and 10% of the rest
-- spares: rights that all predate 2019-11-13; an amount that may already be the reduced one; a payslip that
--   shows a reducer or pays several benefits; benefits of the same kind as the largest and from its scheme
-- at stake: what the reduction would take

WITH benefits AS (
    SELECT payslip_id, pay, held, benefit_cut, status, scheme,
        first(pay) OVER largest AS largest_pay, first((status, scheme)) OVER largest AS largest_kind
    FROM holdings
    WHERE status = 'retired' OR (status = 'pensioner' AND (kinship = 'spouse' OR is_military))
    WINDOW largest AS (PARTITION BY person ORDER BY pay DESC, payslip_id)
    QUALIFY bool_or(kinship = 'spouse') OVER (PARTITION BY person)
        AND max(coalesce(deceased_death_date, benefit_start)) OVER (PARTITION BY person) >= DATE '2019-11-13'
), reduced AS (
    SELECT payslip_id, pay, largest_pay, [
        round(0.1 * x + 0.1 * least(x, 4 * minimum_wage) + 0.2 * least(x, 3 * minimum_wage)
            + 0.2 * least(x, 2 * minimum_wage) + 0.4 * least(x, minimum_wage), 2)
        FOR x IN [pay, largest_pay]
    ] AS kept
    FROM benefits b JOIN (SELECT payslip_id, minimum_wage FROM audited) USING (payslip_id)
    WHERE held = 1 AND benefit_cut = 0 AND (status, scheme) <> largest_kind
)
SELECT payslip_id, pay - kept[1] AS amount_at_stake,
    format(gettext(
        'Beside a benefit of {}, this lesser one pays {}, which the reduction would bring to {}.'
    ), money(largest_pay), money(pay), money(kept[1])) AS reason
FROM reduced
WHERE pay > kept[2] + 10
