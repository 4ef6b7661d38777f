-- The month's totals, in one row. A figure about last month is NULL where there is no last month.
-- Widespread findings count only in `all_findings`.
FROM (
    SELECT count(*) AS payslips, coalesce(sum(gross), 0) AS gross,
        count(DISTINCT category) AS categories, count(person_key) > 0 AS knows_people,
        list_sort(coalesce(list(DISTINCT agency) FILTER (agency <> ''), [])) AS agencies
    FROM payslips
), (
    SELECT sum(gross) AS earlier_gross FROM earlier_payslips WHERE month = '{last_month}'
), (
    SELECT count(*) AS findings, coalesce(sum(amount_at_stake), 0) AS at_stake,
        count(*) FILTER (severity = 'high') AS serious,
        count(*) FILTER (is_new) AS new,
        coalesce(sum(amount_at_stake) FILTER (is_new), 0) AS new_at_stake,
        count(*) FILTER (status = 'open') AS undecided,
        count(*) FILTER (status = 'dismissed') AS dismissed,
        coalesce(sum(amount_at_stake) FILTER (status = 'dismissed'), 0) AS dismissed_at_stake
    FROM {findings} WHERE NOT widespread
), (
    SELECT count(*) AS all_findings FROM {findings}
), (
    SELECT coalesce(list({{'kind': kind, 'message': message}}), []) AS warnings FROM audit_warnings
), (
    SELECT EXISTS (FROM earlier_trail_runs) AS has_last_month, count(*) AS earlier_findings,
        coalesce(sum(amount_at_stake), 0) AS earlier_at_stake,
        count(*) FILTER (case_id NOT IN (SELECT case_id FROM findings)) AS gone
    FROM earlier_findings WHERE NOT widespread
), (
    SELECT count(*) AS cases, count(*) FILTER (status = 'confirmed') AS confirmed,
        count(*) FILTER (status = 'repay') AS repaying, count(*) FILTER (stalled) AS stalled,
        coalesce(sum(balance) FILTER (balance > 0), 0) AS balance, coalesce(sum(repaid), 0) AS repaid
    FROM {cases}
), (
    SELECT count(*) AS unusual FROM {unusual}
), (
    SELECT count(DISTINCT trail) AS trails,
        count(DISTINCT trail) FILTER (status IN ('passed', 'findings')) AS trails_run,
        count(DISTINCT trail) FILTER (status = 'broken') AS trails_broken
    FROM trail_runs
), (
    SELECT count(*) FILTER (set_aside) AS set_aside FROM payslip_scores
), (
    SELECT count(*) FILTER (set_aside) AS set_aside_findings FROM findings
), (
    SELECT min(audited_share) AS audited_share FROM set_aside_loss
)
