-- One row per case: its latest finding, its account's totals, its follow-up and its assignment.
WITH case_findings AS (
    SELECT *, true AS is_current FROM {statuses}
    UNION ALL BY NAME
    -- Decided findings of other months, or that a correction removed.
    SELECT *, decision AS status, false AS is_current FROM {decisions} ANTI JOIN {statuses} USING (finding_id)
), latest AS (
    FROM case_findings QUALIFY row_number() OVER (
        PARTITION BY case_id ORDER BY month DESC, is_current DESC, status = 'open' DESC, finding_id
    ) = 1
), with_accounts AS (
    SELECT case_id,
        CASE WHEN a.owed > repaid THEN 'repay' WHEN status = 'repay' THEN 'repaid' ELSE status END AS status,
        trail, agency, person_key, finding_id, month AS finding_month, amount_at_stake,
        coalesce(a.owed, 0) AS owed, coalesce(repaid, 0) AS repaid, coalesce(a.owed - repaid, 0) AS balance,
        last_repayment, coalesce(stalled, false) AS stalled, note, decided_by, decided_at
    FROM latest LEFT JOIN {account_totals} a USING (case_id)
)
SELECT c.*, owner, due,
    due IS NOT NULL AND CASE status
        WHEN 'open' THEN true
        WHEN 'repay' THEN NOT answered
        WHEN 'confirmed' THEN NOT answered AND follow_up IS DISTINCT FROM 'stopped'
        ELSE false
    END AS awaited,
    follow_up, last_paid, monthly_payment, removed_month
FROM with_accounts c LEFT JOIN {assignments} USING (case_id) LEFT JOIN {follow_ups} USING (case_id)
