-- title: Pay to someone expelled from the public service
-- legal basis: Lei 8.112/1990, arts. 132, 134, 137
-- confirmed: no
-- federal: yes
-- severity: high
-- needs: registry.expulsions, cpf_valid | link_key | birth_date
-- flags: Someone whom CEAF lists is paid as active, or as a retiree after losing the retirement. Only some
--   grounds bar a return, so the reason shows the ground
-- spares: the month of the sanction; a sanction that has ended; pensioners; a retiree who was only dismissed
--   from another post; a later entry into a post, where the ground is abandonment, absence or holding too many
--   posts, which bar nobody; settlements; a CPF listed with another name
-- at stake: the pay that continues

WITH listed AS (
    SELECT payslip_id, match, start_date, coalesce(details['sanction'], '') AS sanction,
        coalesce(details['ground'], '') AS ground, file AS list, line AS entry
    FROM registry_matches
    WHERE registry = 'expulsions' AND subject = 'person' AND agrees IS NOT false
        AND start_date < month_start() AND coalesce(end_date >= month_start(), true)
        AND regexp_matches(details['sanction'], 'demiss|destitui|cassa|perda d', 'i')
), paid AS (
    SELECT *, gross - back_pay - occasional - holiday - thirteenth - indemnity AS pay,
        regexp_matches(ground, 'abandono|inassiduidade|acumula', 'i')
            AND NOT regexp_matches(ground, 'crime|improbidade|dinheiro|cofres|corrup|valer|procurador', 'i')
            AS may_return
    FROM audited JOIN listed USING (payslip_id)
    WHERE coalesce(status, 'active') = 'active' OR (status = 'retired' AND sanction ILIKE '%cassa%')
)
SELECT payslip_id, pay AS amount_at_stake, concat_ws(' ', start_date, ground) AS facts,
    format(gettext(
        '{} is paid to someone sanctioned in {} ({}), according to {}. Ground: {}.'
    ), money(pay), month_of(start_date), sanction, list, coalesce(nullif(left(ground, 300), ''), '?'))
        || ' ' || match_strength(match) AS reason
FROM paid
WHERE pay > 0 AND NOT (may_return AND coalesce(entry_date > start_date, false))
QUALIFY row_number() OVER (PARTITION BY payslip_id ORDER BY start_date DESC, list, entry) = 1
