-- The sums of one pass: those of the payslips whose id hashes to it.
WITH slots(class, kind, slot, negated) AS (VALUES {slots}), items AS (
    SELECT *, kind = 'income' AS earned, if(negated, -amount, amount) AS signed
    FROM ({items}) JOIN slots USING (class, kind)
    WHERE amount <> 0 AND hash(payslip_id) % {passes} = {this_pass}
)
SELECT payslip_id, {sums},
    count(CASE WHEN class = 'meal' AND earned AND amount > 0 THEN 1 END) AS meal_items,
    bool_or({is_inss}) AS pays_inss, bit_xor(hash(rubric)) AS rubric_set
FROM items GROUP BY payslip_id
