-- The payslips that repeat those of another source.
WITH sourced AS (
    SELECT payslip_id, link_key, {folded_name} AS letters, gross, scope, source, payslips, (len(fields), source) AS detail,
        (coalesce(status, 'active'), coalesce(payslip_type, 'normal')) AS kind
    FROM payslips p JOIN {scopes} s ON s.file IS NOT DISTINCT FROM p.file AND s.agency IS NOT DISTINCT FROM p.agency
    WHERE name IS NOT NULL
    -- A text that many share, such as SIGILOSO, is no name.
    QUALIFY count(*) OVER (PARTITION BY letters) <= 20
), shared AS (
    -- Of two sources, the one that shows less is the copy. Without a CPF in common, the pay must agree too.
    SELECT copy.payslip_id, copy.scope, copy.source, original.scope AS original_scope,
        copy.payslips AS size, original.payslips AS original_size,
        abs(copy.gross - original.gross) <= 0.01 * original.gross AS is_same_pay
    FROM sourced copy JOIN sourced original USING (letters, kind)
    WHERE copy.source <> original.source AND copy.detail < original.detail
        AND (copy.link_key = original.link_key OR is_same_pay)
)
-- A few people in common hold two posts. Most of an agency in common is one payroll, supplied twice.
SELECT DISTINCT payslip_id FROM shared
WINDOW supplied AS (PARTITION BY original_scope, source)
QUALIFY (2 * count(*) OVER supplied > original_size OR 2 * count(*) OVER (PARTITION BY scope) > size)
    AND (count(*) OVER supplied >= 5 OR bool_and(is_same_pay) OVER supplied)
