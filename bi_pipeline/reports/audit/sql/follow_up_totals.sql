-- The cases by what the payroll shows of them, in one row.
SELECT count(*) FILTER (follow_up = 'stopped') AS stopped,
    coalesce(sum(monthly_payment) FILTER (follow_up = 'stopped'), 0) AS stopped_payment,
    coalesce(sum(monthly_payment) FILTER (follow_up = 'stopped' AND last_paid = '{last_month}'), 0)
        AS newly_stopped_payment,
    count(*) FILTER (follow_up = 'still_paid') AS still_paid,
    coalesce(sum(monthly_payment) FILTER (follow_up = 'still_paid'), 0) AS continuing_payment,
    count(removed_month) AS removed,
    count(*) FILTER (balance < 0) AS overpaid
FROM {cases}
