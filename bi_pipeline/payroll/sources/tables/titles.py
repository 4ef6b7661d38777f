"""The facts that a table's titles, sheet or file name give for all its rows."""

import re

from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.rows import is_note

_BODY = re.compile(
    r"(ministerio_publico|tribunal|prefeitura|camara|assembleia|defensoria|governo|municipio|universidade)_"
)
_ACRONYM = re.compile(
    r"(?:^|_)(mp(?:[ftm]|dft?|{0})|(?:tjm?|tre_?|tce_?|dpe_?)(?:dft?|{0})|tr[tf]_?\d\d?)(?:_|$)".format(
        "a[clmp]|ba|ce|es|go|m[agst]|p[abeir]|r[jnors]|s[cep]|to"
    )
)
_WORDS = {
    "status": {"active": "ativos", "retired": "inativos|aposentados", "pensioner": "pensionistas"},
    "bond": {"member": "membros?|memb|magistrados", "intern": "estagiarios", "": "servidores"},
}
_SUPPLEMENTARY = re.compile(
    r"(^|_)(suplementar|complementar|13o?_sal[a-z]*|decimo_terceiro)(_|$)|^(13o?|ferias|rescisao|rescisoes)$"
)
_MAX_TITLE_WORDS = 14


def title_facts(header: Header) -> dict[str, str]:
    preview = header.preview
    rows = [row for row in preview.rows if row.line < (header.top or header.line) and not is_note(row.cells)]
    cells = [cell for row in rows for cell in row.filled if len(cell.split()) <= _MAX_TITLE_WORDS]
    names = [fold(preview.sheet or ""), fold(preview.member.name.rsplit(".", 1)[0])]
    facts = {}
    acronyms = (match[1].replace("_", "").upper() for name in names if (match := _ACRONYM.search(name)))
    bodies = (re.split(r"\s[-–]\s", cell)[0] for cell in cells if _BODY.match(fold(cell)))
    if agency := next(bodies, None) or next(acronyms, None):
        facts["agency"] = " ".join(agency.split())
    for fact, words in _WORDS.items():
        for text in (*map(fold, reversed(cells)), *names):
            found = [word for word, pattern in words.items() if re.search(f"(^|_)({pattern})(_|$)", text)]
            if fact == "status" and re.search("(membro|servidor)_ativo", text):
                found = ["active"]
            if len(found) == 1 and not re.match(r"\d", text):
                facts[fact] = found[0]
                break
    if any(map(_SUPPLEMENTARY.search, names)):
        facts["payslip_type"] = "supplementary"
    return {fact: value for fact, value in facts.items() if value}
