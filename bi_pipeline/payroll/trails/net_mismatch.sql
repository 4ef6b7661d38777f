-- title: A net that does not add up
-- legal basis: Lei 4.320/1964, art. 63
-- confirmed: yes
-- severity: medium
-- needs: stated_net
-- flags: The stated net differs from earnings less deductions
-- spares: earnings that the source reports outside its net
-- at stake: the difference

WITH compared AS (SELECT *, net - coalesce(outside_stated_net, 0) AS expected FROM audited)
SELECT payslip_id, abs(stated_net - expected) AS amount_at_stake,
    format(gettext(
        'The stated net is {}, but earnings less deductions come to {}: a difference of {}.'
    ), money(stated_net), money(expected), money(abs(stated_net - expected))) AS reason
FROM compared
WHERE stated_net <> expected
