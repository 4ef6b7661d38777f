"""The names under which publishers list each fact, as expressions over `lower_case_words`.

A fact takes the column that its earliest expression finds, if the column's values fit.
"""

_OF = r"(_d[aeo]s?)?"
_LABEL = rf"((nome|nm|no|nom|ds|dc|de|des|desc|descr|descricao|denominacao|tx|txt|sigla|sg){_OF}_?)?"
_NUMBER = rf"((id|cod|codigo|cd|num|numero|nr|nu|n|no){_OF}_?)"
_PERSON = (
    r"(servidora?(es)?|serv|funcionario|func|empregado|colaborador|membro|magistrado|agente(_publico)?"
    r"|pessoa|beneficiario|pensionista|parlamentar|vereador|deputado|estagiario|employee)(_a)?"
)
_OF_THE_PAYROLL = (
    r"(?!.*(public|atualiz|gerac|emiss|extra|carga|admis|ingres|nasc|posse|exerci.*data|data.*exerci|inicio"
    r"|fim|deslig|demis|exoner|aposent|nomea|ferias|obito|matr))"
)
_NOT_A_PERSON = (
    r"(?!.*(mae|pai|filia|ender|logra|rua|bairro|cidade|munic|lota|local|setor|unid|depart|secret|obs|desc"
    r"|detalh|carg|func|banco|rubr|verba|evento|org|empr|instit))"
)

DECEASED = r".*(instituidor|falecido|ex_segurado).*"
NAME = (
    rf"(nome|name|nm|no|nom){_OF}(_?({_PERSON}|completo|civil))?",
    rf"{_PERSON}(_(nome|name))?",
    r"(full_)?name|nome_(e|ou)_.*|.*_(e_|ou_)nome",
    rf"{_NOT_A_PERSON}.*nome.*",
)
ANY_NAME = rf"{_NOT_A_PERSON}.*"
ID = (
    rf"(?!.*(instit|orig)){_NUMBER}?(matr[a-z]*|mat|masp|siape|chapa|prontuario|rgf?|re|rf|drt)(_.*)?",
    rf"person_id|{_NUMBER}{_PERSON}(_portal)?|{_PERSON}_(id|cod[a-z]*|matricula)",
    rf"{_NUMBER}?(registro|cadastro|funcional)(_funcional)?|(?!.*(instit|orig)).*matr.*",
)
MONTH = (
    rf"{_OF_THE_PAYROLL}(.*_)?(mes|month|comp[a-z]*|ref[a-z]*|periodo)_(.*_)?(folha|pag[a-z]*|pgto)",
    rf"{_OF_THE_PAYROLL}(.*_)?(mes|month|mesano.*|anomes.*|mes_?ref[a-z]*|comp|compet[a-z]*)(_.*)?",
    rf"{_OF_THE_PAYROLL}(.*_)?(ref|referencia|periodo?|folha)(_.*)?",
    r"(data|dt|date)((_d[aeo])?_(pagamento|pgto|pagto))?",
)
EARNED_MONTH = rf"{_OF_THE_PAYROLL}(.*_)?(compet[a-z]*|ref[a-z]*|origem|direito)(_.*)?"
ANY_MONTH = rf"{_OF_THE_PAYROLL}.*"
MONTH_NUMBER = (MONTH[0], MONTH[1], rf"{_OF_THE_PAYROLL}.*mes.*")
YEAR = (rf"{_OF_THE_PAYROLL}((.*_)?(ano|year)(_.*)?|(.*_)?exercicio)", rf"{_OF_THE_PAYROLL}.*ano.*")

TEXTS = {
    "deceased_name": (rf"(?!.*(cargo|orgao|cpf|matr|data|lotac)){DECEASED}",),
    "agency": (
        rf"{_LABEL}(orgao|agency|entidade|tribunal|inst|instituicao|empresa|u(nidade_)?gestora|ug)"
        r"(_(nome|sigla|pagador|entidade))?",
        rf"{_LABEL}(orgao_(de_)?(lotacao|exercicio)|municipio|ente)",
    ),
    "post": (
        rf"{_LABEL}(cargo|post|role|job(_title)?|emprego|posto)"
        r"(_(efetivo|base|atual|nome|descricao|emprego|funcao|graduacao|servidor))?",
        rf"{_LABEL}(cargo|posto)(?!.*(comis|confi|salar|padrao|nivel|cod|tipo|orig))_.*",
        rf"{_LABEL}(funcao|ocupacao|profissao|carreira|position)(_cargo)?",
    ),
    "category": (rf"{_LABEL}(category|categoria(_funcional)?|carreira)",),
    "retirement_kind": (rf"(tipo|tp|natureza){_OF}_aposentadoria",),
    "pension_kind": (rf"(tipo|tp|natureza){_OF}_pensao",),
    "relationship": (rf"(tipo|tp){_OF}_beneficiario|.*parentesco",),
}
FUNCTION = (
    rf"{_LABEL}((cargo|funcao|func)_(.*_)?(comis|confi|gratif|estrut|chefia).*|simbolo.*|comi|fg|cc|fc)",
    rf"{_LABEL}(funcao|function)",
)
DATES = {
    "deceased_death_date": r"(?=.*(obito|falec)).*instituidor.*",
    "birth_date": r".*(nasc|birth).*",
    "benefit_start": r".*(inicio.*(pensao|beneficio)|aposentadoria|inativacao).*",
    "benefit_end": r".*(fim|termino).*(pensao|beneficio).*",
    "entry_date": r"(?!.*_ato).*(admis|ingresso|posse|entry|hire|contratacao|nomeacao|da?ta?_.*exercicio).*",
    "exit_date": r"(?!.*_ato).*(deslig|demis|exonera|exit|saida|rescisao|vacancia).*",
    "death_date": r".*(obito|falec|death).*",
}
HOURS = r"(?!.*(extra|extens|valor|qt))(.*_)?(jornada|carga_?hor[a-z]*|ch|c_h|horas?|hrs|hours)(_.*)?"
GRADE = (
    rf"(?!.*(instru|escol|salario_|valor|mes|ano|cod))(cargo_|{_LABEL})"
    r"(grade|classe|nivel|padrao|ref|referencia|faixa|grau|step)(_.*)?"
)
STANDING = (
    r"(?!.*(cod_|id_|pensao|aposentadoria))(.*_)?(sit[a-z]*|status|vinculo|regime|categoria|tipo[a-z]*|grupo"
    r"|natureza|provimento|contratacao|investidura|quadro|bond|type)(_.*)?|.*sit.*"
)
PAYSLIP_TYPE = (
    rf"payslip_type|{_LABEL}((tipo|tp){_OF}_?)?(folha(_de_pagamento)?|calculo)",
    rf"(tipo|tp){_OF}_(pagamento|contracheque|referencia|processamento)",
)

USUAL_POSTS = (
    r"(?i)(prof|analista|t[eé]c|aux|agente|assessor|assistente|motorista|m[eé]dic|enfermeir|promot|procurad"
    r"|ju[ií]z|oficial|soldado|cabo|sargento|fiscal|vigia|guarda|diretor|chefe|coordenad|vereador).*"
)
"""Cells, not names: a column that is full of these holds the post, whatever it is called."""
