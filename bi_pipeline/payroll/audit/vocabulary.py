"""What the words of a payroll imply: the kind of a post, a pensioner's kinship, a status or a bond.

Each table maps a meaning to a regular expression over text in lower case and without accents. The first that
matches counts.
"""

from collections.abc import Mapping

from bi_pipeline.warehouse.database import literal

STATUSES = {"retired": r"aposentad|inativ|\bretire|\bapos$", "pensioner": "pensionista|pensioner"}

BONDS = {
    "intern": r"estagiari|\binterns?\b|bolsista|aprendiz",
    "member": r"^(juiz|desembargador|magistrad|(promot|procurad)ora? (de justica|da republica))",
}

POST_KINDS = {
    "teacher": r"profess[oa]r|\bprof\b|docent|magisterio|educador|instrutor|teacher",
    "health": "medic|enferm|odont|dentist|cirurgi|farmac|terap|psicolog|nutricion|fonoaud|assistente social|"
    "radiolog|laborator|saude|veterin|bioquim|biolog|sanitar|endemia|physician|doctor|nurse",
    "elected": "^(vice.?)?(vereador|prefeit[oa]|governador|deputad|senador)",
    # A code, such as SIAPE's 701200, says nothing.
    "other": "[a-z]{4}",
}

KINSHIPS = {
    "disabled": "invalid|deficien|incapa|interdit|disabled",
    "other": r"\bex\b|divorc|separad|desquit|\bmae\b|\bpai\b|genitor|parent",
    "spouse": "viuv|conjuge|espos[oa]|companheir|marido|spouse|widow",
    "unmarried_daughter": r"filha.*(maior|solteira)|3\.?373|unmarried",
    "daughter": r"\b(filha|irma)\b|daughter",
    "child": r"filh|entead|menor|\bnet[oa]|irmao|tutel|child|\bson\b",
}


def meaning_sql(text: str, patterns: Mapping[str, str]) -> str:
    """SQL for the first meaning whose pattern is found in the expression `text`."""
    cases = (
        f"WHEN regexp_matches(lower(strip_accents({text})), {literal(pattern)}) THEN {literal(meaning)}"
        for meaning, pattern in patterns.items()
    )
    return f"CASE {' '.join(cases)} END"
