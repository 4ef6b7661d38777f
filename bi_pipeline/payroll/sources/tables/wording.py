"""The words in which publishers write a status, a bond, a type of payslip or a kind of item."""

import re

from bi_pipeline.intake.names import fold

# For each fact with a fixed vocabulary, an expression for each of its words, which must match a whole cell.
_EXACT = {
    "kind": {
        "income": r"income|earning.*|[rpcv1]|rendiment.*|provent.*|receita|credit.*|vantage.*|venciment.*",
        "deduction": r"deductions?|d|2|descont.*|deduc.*|debito",
        "memo": r"memo|3|inform.*|base",
    },
    "status": {
        "active": r"active|ativ.*",
        "retired": r"retired|aposentad.*|inativ.*",
        "pensioner": r"pension.*",
    },
    "bond": {
        "statutory": r"statutory|efetiv.*|estatutari.*",
        "member": r"member|membro|magistrad.*",
        "elected": r"elected|eletiv.*|eleit[oa]|agente_politico",
        "commissioned": r"commissioned|comissi?onad.*|cargo_em_comissao",
        "temporary": r"temporar.*|contratad.*",
        "employee": r"employee|celetista|clt|empregad.*",
        "military": r"militar.*",
        "seconded": r"seconded|cedid.*|requisitad.*",
        "intern": r"intern|estagi.*|bolsista|residente|(menor_|jovem_)?aprendiz",
    },
    "payslip_type": {
        "normal": r"normal|mensal|regular",
        "supplementary": r"supplementary|suplement.*|complement.*",
    },
    "exclusive_dedication": {"true": r"true|yes|y|sim|s|1", "false": r"false|no|n|nao|0"},
}

# The same for free text, in which an expression may start at any word. The first that is found counts.
_LOOSE = {
    "kind": {
        "memo": r"memo|inform|neutr|base_de|patronal|encargo",
        "deduction": r"^d$|^2$|descont|deduc|debit|despesa|consigna|retenc",
        "income": r"^([rpcv1]|base|outras)$|income|earning|rendim|provent|receita|credit|vantage|vencim",
    },
    "status": {
        "pensioner": r"pensionista|pensao|pensoes|pensioner",
        "retired": r"apos(_|$)|aposent|inativ|reformad|reserva|retired",
        "active": r"ativ[oa]|active|atividade|exercicio|trabalhand|efetiv|estatut|comission|celet|contratad",
    },
    "bond": {
        "intern": r"estagiari|estagio$|bolsista|residente|aprendiz",
        "seconded": r"cedid|requisitad|a_disposicao",
        "elected": r"eletiv|eleit[oa]|agentes?_politic|parlamentar$|vereador",
        "member": r"membros?(_|$)|magistrad",
        "military": r"militar",
        "temporary": r"temporar|contratad|(tempo|prazo)_determinado|excepcional",
        "employee": r"celetista|clt|empregad|emprego_publico",
        "statutory": r"efetiv|estatutari|concursad|estavel|rju",
        "commissioned": r"comissi?on|comissao|livre_nomeacao",
    },
    "payslip_type": {
        "supplementary": r"suplem|complem|13|decimo|natalin|ferias|rescis|adiant|extra|diferenc|retroat",
        "normal": r"",
    },
    "exclusive_dedication": {"true": r"rdidp|dedicacao_exclusiva|^(de|sim)$", "false": r""},
}

BONDS_OF_POSTS = {
    "^(sub)?(promotora?|procuradora?)_(.*_)?(just|republica|do_trabalho)": "member",
    "^(juiza?|desembargadora?|promot)(_|$)": "member",
    "^(vice_)?(prefeit[oa]|governadora?)(_|$)|^(vereadora?|deputad[oa]|senadora?)(_|$)": "elected",
    "^(estagiari|bolsista)": "intern",
}
"""The posts whose name alone gives the bond."""


def exact_word(fact: str, text: str) -> str | None:
    return next((word for word, pattern in _EXACT[fact].items() if re.fullmatch(pattern, fold(text))), None)


def loose_word(fact: str, text: str) -> str | None:
    """The word of the fact's vocabulary that free text speaks of, if any."""
    folded = fold(text)
    if folded in _LOOSE[fact]:
        return folded
    if fact == "kind" and not folded:
        return {"+": "income", "-": "deduction"}.get(text.strip("()"))
    return next(
        (word for word, pattern in _LOOSE[fact].items() if re.search(f"(^|_)(?:{pattern})", folded)), None
    )
