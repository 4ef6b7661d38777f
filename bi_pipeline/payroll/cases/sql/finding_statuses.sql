-- Each finding with the decision that applies: its own, or else the latest on an earlier finding of its case
-- with the same facts. A dismissal lapses if a correction changes its finding's facts; other decisions remain.
-- `version` changes with the facts and with each change of that decision. A workbook carries it, so it must stay
-- the same from one release to the next.
SELECT f.month, f.finding_id, f.case_id, f.trail, f.agency, f.person_key, f.amount_at_stake,
    coalesce(d.finding_id <> f.finding_id, false) AS carried,
    CASE WHEN carried AND decision = 'repay' THEN 'confirmed' ELSE coalesce(decision, 'open') END AS status,
    CASE WHEN carried THEN 0 ELSE coalesce(d.owed, 0) END AS owed, note, decided_by, decided_at,
    d.finding_id AS decided_finding,
    concat('v', f.facts[:6], '-', CASE WHEN changes > 0 THEN md5(concat_ws('|', d.month, changes, decision, d.owed))[:6] END)
        AS version
FROM {findings} f LEFT JOIN {decisions} d ON d.case_id = f.case_id AND CASE
    WHEN d.finding_id = f.finding_id THEN d.facts = f.facts OR decision <> 'dismissed'
    ELSE d.facts = f.facts AND d.month < f.month
END
QUALIFY row_number() OVER (PARTITION BY f.finding_id ORDER BY d.month DESC, d.finding_id) = 1
