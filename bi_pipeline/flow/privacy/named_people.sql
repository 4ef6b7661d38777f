-- The identities that what the user typed could stand for.
FROM identities
WHERE NOT starts_with(person_key, '{prefix}')
    AND ($agency::VARCHAR IS NULL OR lower(strip_accents(coalesce(agency, ''))) = lower(strip_accents($agency)))
    AND (
        nullif(ltrim($given, '0'), '') IN (ltrim(person_id, '0'), ltrim(person_key, '0'))
        OR {cpf_hash} IN (person_id, person_key)
        OR regexp_replace(lower(strip_accents(name)), '\s+', ' ', 'g')
            = regexp_replace(lower(strip_accents($given)), '\s+', ' ', 'g')
        OR list_contains($keys::STRUCT(agency VARCHAR, person_key VARCHAR)[], struct_pack(agency, person_key))
    )
