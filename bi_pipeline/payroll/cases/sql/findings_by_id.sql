-- The findings that each requested id names, as a finding's id or a case's, oldest first.
WITH known AS (
    SELECT {columns}, status, owed, note, decided_finding, version
    FROM {findings}
    JOIN (SELECT finding_id, status, owed, note, decided_finding, version FROM {statuses}) USING (finding_id)
    UNION ALL
    -- A decided finding can still be named after a correction has removed it.
    SELECT {columns}, decision, owed, note, finding_id, NULL
    FROM {decisions} ANTI JOIN {findings} USING (finding_id)
)
FROM (SELECT *, unnest([finding_id, case_id]) AS id FROM known) SEMI JOIN {requested} USING (id)
ORDER BY month, finding_id
