-- What Dagster plots of a month's cases, and how many lost a decided finding of that month.
SELECT count(*) FILTER (status = 'open') AS "open cases",
    count(*) FILTER (stalled) AS "stalled cases",
    coalesce(sum(balance), 0)::DOUBLE AS balance,
    count(*) FILTER (follow_up = 'still_paid') AS "cases still paid",
    coalesce(sum(monthly_payment) FILTER (follow_up = 'still_paid'), 0)::DOUBLE AS "monthly payment continuing",
    coalesce(sum(monthly_payment) FILTER (follow_up = 'stopped'), 0)::DOUBLE AS "monthly payment stopped",
    count(*) FILTER (removed_month = '{month}') AS removed
FROM {cases}
