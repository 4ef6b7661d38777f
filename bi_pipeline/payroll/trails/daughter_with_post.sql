-- title: An unmarried daughter's pension with a permanent post
-- legal basis: Lei 3.373/1958, art. 5
-- confirmed: no
-- federal: yes
-- severity: high
-- needs: identity, kinship
-- flags: A pensioner as an unmarried adult daughter holds a permanent public post, or is retired from one
-- spares: commissioned and temporary posts, and any other whose bond is not stated to be permanent; disabled
--   daughters; military pensions
-- at stake: the pension's gross pay

WITH posts AS (
    SELECT person, max(gross) AS post_pay FROM holdings
    WHERE status <> 'pensioner' AND bond IN ('statutory', 'member') GROUP BY person
)
SELECT payslip_id, gross AS amount_at_stake, 'post' AS facts,
    format(gettext(
        'A pension of {} is paid to an unmarried daughter who also has {} from a permanent public post.'
    ), money(gross), money(post_pay)) AS reason
FROM audited JOIN posts USING (person) SEMI JOIN holdings USING (payslip_id)
WHERE status = 'pensioner' AND kinship = 'unmarried_daughter' AND NOT is_military
