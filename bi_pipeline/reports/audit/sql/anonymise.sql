-- The macros of an anonymous report. A user's own trail may put a name or an id in its reason. An id is only
-- replaced where it stands alone, since "12" is also a part of "R$ 12.50".
CREATE TEMP MACRO redact(value) AS CASE WHEN false THEN value END;
CREATE TEMP MACRO redact_word(sentence, word) AS
    CASE WHEN word <> '' AND contains(lower(sentence), lower(word)) THEN regexp_replace(
        sentence,
        '(^|[^\pL\d.,]|\D[.,])' || regexp_escape(word) || '($|[^\pL\d.,]|[.,]$|[.,]\D)', '\1…\2', 'gi'
    ) ELSE sentence END;
CREATE TEMP MACRO redact_reason(sentence, name, person_id, payslip_id) AS
    redact_word(redact_word(redact_word(sentence, payslip_id), name), person_id);
