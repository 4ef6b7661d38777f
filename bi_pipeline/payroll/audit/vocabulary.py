"""What the words of a payroll imply: the kind of a post, a pensioner's kinship, a status or a bond.

Each table maps a meaning to a regular expression over text in lower case and without accents. The first that
matches counts.
"""

import re
from collections.abc import Mapping

from bi_pipeline.intake.names import unaccented
from bi_pipeline.warehouse.database import Database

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

_TEXTS = "category, post, second_post, relationship, pension_kind"
WORDS = f"hash({_TEXTS})"
"""SQL for the key that joins a payslip to the meanings of its words."""


def create_meanings(db: Database) -> str:
    """Returns the name of a view of what each distinct set of words in `payslips` implies."""
    import pyarrow as pa

    rows = []
    for words, *texts in db.execute(f"SELECT DISTINCT {WORDS}, {_TEXTS} FROM payslips").fetchall():
        category, post, second_post, relationship, kind = (unaccented(text or "") for text in texts)
        pension = f"{relationship} {kind}"
        rows.append(
            (
                words,
                _meaning(category, STATUSES),
                _meaning(post, BONDS) or _meaning(category, BONDS),
                _meaning(post, POST_KINDS),
                _meaning(second_post, POST_KINDS),
                _meaning(pension, KINSHIPS),
                bool(re.search(r"militar|3\.?765", pension)),
            )
        )
    implied = ("implied_status", "implied_bond", "post_kind", "second_post_kind", "kinship")
    types = {"words": pa.uint64(), **dict.fromkeys(implied, pa.string()), "is_military_pension": pa.bool_()}
    records = [dict(zip(types, row, strict=True)) for row in rows]
    db.register("meanings", pa.Table.from_pylist(records, pa.schema(types)))
    return "meanings"


def _meaning(text: str, patterns: Mapping[str, str]) -> str | None:
    return next((meaning for meaning, pattern in patterns.items() if re.search(pattern, text)), None)
