-- title: Loans above the margin
-- legal basis: Lei 14.509/2022, art. 2
-- confirmed: yes
-- severity: low
-- needs: loan
-- law: loan_margin
-- flags: Loans and other optional consignments take more than their share of regular pay
-- spares: earnings of no known class, which widen the margin; supplementary payslips
-- at stake: what exceeds the margin

WITH margins AS (
    SELECT *, regular_pay + unknown_income - ceiling_cut AS pay, round(pay * loan_margin * 0.01, 2) AS margin
    FROM audited
    WHERE loan > 0 AND payslip_type IS DISTINCT FROM 'supplementary'
)
SELECT payslip_id, loan - greatest(margin, 0) AS amount_at_stake,
    format(gettext(
        'Loans take {}, above the margin of {}, which is {}% of {}.'
    ), money(loan), money(margin), quantity(loan_margin), money(pay)) AS reason
FROM margins
WHERE loan > margin
