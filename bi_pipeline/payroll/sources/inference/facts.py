"""Recognises the columns that describe the person, the post and the month, from their names and values."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import are_serials, month_number, parse_period, year_number
from bi_pipeline.payroll.sources.inference.sample import Column
from bi_pipeline.payroll.sources.tables.person_ids import is_cpf
from bi_pipeline.payroll.sources.tables.wording import BONDS_OF_POSTS, loose_word

# Expressions over a name as `lower_case_words`. A fact takes the column that its earliest expression finds.
_OF = r"(_d[aeo]s?)?"
_LABEL = rf"((nome|nm|no|nom|ds|dc|de|des|desc|descr|descricao|denominacao|tx|txt|sigla|sg){_OF}_?)?"
_PERSON = r"(servidora?(es)?|serv|funcionario|func|empregado|colaborador|membro|magistrado|agente(_publico)?|pessoa|beneficiario|pensionista|parlamentar|vereador|deputado|estagiario|employee)(_a)?"
_NUMBER = rf"((id|cod|codigo|cd|num|numero|nr|nu|n|no){_OF}_?)"
_NOT_THE_PAYROLLS = r"(?!.*(public|atualiz|gerac|emiss|extra|carga|admis|ingres|nasc|posse|exerci.*data|data.*exerci|inicio|fim|deslig|demis|exoner|aposent|nomea|ferias|obito))"
_DECEASED = r".*(instituidor|falecido|ex_segurado).*"
_TEXTS = {
    "deceased_name": (rf"(?!.*(cargo|orgao|cpf|matr|data|lotac)){_DECEASED}",),
    "name": (
        rf"(nome|name|nm|no|nom){_OF}(_?({_PERSON}|completo|civil))?",
        rf"{_PERSON}(_(nome|name))?",
        r"(full_)?name|nome_(e|ou)_.*|.*_(e_|ou_)nome",
    ),
    "agency": (
        rf"{_LABEL}(orgao|agency|entidade|tribunal|instituicao|empresa|unidade_gestora|ug)(_(nome|sigla|pagador|entidade))?",
        rf"{_LABEL}(orgao_(de_)?(lotacao|exercicio)|municipio|ente)",
    ),
    "post": (
        rf"{_LABEL}(cargo|post|role|job(_title)?|emprego|posto)(_(efetivo|base|atual|nome|descricao|emprego|funcao|graduacao|servidor))?",
        rf"{_LABEL}(cargo|posto)(?!.*(comis|confi|salar|padrao|nivel|cod|tipo|orig))_.*",
        rf"{_LABEL}(funcao|ocupacao|profissao|carreira|position)(_cargo)?",
    ),
    "function": (
        rf"{_LABEL}((cargo|funcao|func)_(.*_)?(comis|confi|gratif|estrut|chefia).*|simbolo.*|fg|cc|fc)",
        rf"{_LABEL}(funcao|function)",
    ),
    "category": (rf"{_LABEL}(category|categoria(_funcional)?|carreira)",),
    "retirement_kind": (rf"(tipo|natureza){_OF}_aposentadoria",),
    "pension_kind": (rf"(tipo|natureza){_OF}_pensao",),
    "relationship": (rf"tipo{_OF}_beneficiario|.*parentesco",),
}
_DATES = {
    "deceased_death_date": r"(?=.*(obito|falec)).*instituidor.*",
    "birth_date": r".*(nasc|birth).*",
    "benefit_start": r".*(inicio.*(pensao|beneficio)|aposentadoria|inativacao).*",
    "benefit_end": r".*(fim|termino).*(pensao|beneficio).*",
    "entry_date": r"(?!.*ato).*(admis|ingresso|posse|entry|hire|contratacao|nomeacao|d(a)?ta?_(de_)?exercicio).*",
    "exit_date": r"(?!.*ato).*(deslig|demis|exonera|exit|saida|rescisao|vacancia).*",
    "death_date": r".*(obito|falec|death).*",
}
_IDS = (
    rf"(?!.*(instit|orig)){_NUMBER}?(matr[a-z]*|mat|masp|siape|chapa|prontuario|rgf?|re|rf|drt)(_.*)?",
    rf"person_id|{_NUMBER}{_PERSON}(_portal)?|{_PERSON}_(id|cod[a-z]*|matricula)|{_NUMBER}?(registro|cadastro|funcional)(_funcional)?",
)
_MONTHS = (
    rf"{_NOT_THE_PAYROLLS}(.*_)?(mes|month|comp[a-z]*|ref[a-z]*|periodo)_(.*_)?(folha|pag[a-z]*|pgto)",
    rf"{_NOT_THE_PAYROLLS}(.*_)?(mes|month|mesano|anomes|mes_?ref[a-z]*|comp|compet[a-z]*)(_.*)?",
    rf"{_NOT_THE_PAYROLLS}(.*_)?(ref|referencia|periodo?|folha)(_.*)?",
    r"(data|dt|date)((_d[aeo])?_(pagamento|pgto|pagto))?|column_\d+",
)
_YEAR = rf"{_NOT_THE_PAYROLLS}((.*_)?(ano|year)(_.*)?|(.*_)?exercicio)"
_GRADE = rf"(?!.*(instru|escol|salario_|valor|mes|ano|cod))((cargo|{_LABEL})_?)?(grade|classe|nivel|padrao|ref|referencia|faixa|grau|step)(_.*)?"
_STANDING = r"(?!.*(cod_|id_|pensao|aposentadoria))(.*_)?(sit[a-z]*|status|vinculo|regime|categoria|tipo|grupo|natureza|provimento|contratacao|investidura|quadro|bond|type)(_.*)?"
_PAYSLIP_TYPE = rf"payslip_type|{_LABEL}((tipo|tp){_OF}_?)?(folha|calculo)|(tipo|tp){_OF}_(pagamento|contracheque|referencia|processamento)"
_NOT_A_NAME = r".*(mae|pai|filia|ender|logra|rua|bairro|cidade|lota|local|setor|unid|depart|secret|obs|desc|detalh|cargo|func|banco|rubr|verba|evento).*"
_ID_AND_NAME = r"(\d[\d./-]*?)\s*[-–:]?\s*([^\W\d].*)"


class FactFinder:
    """Each column gives at most one of the facts that name something. `free` is what remains."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.free = list(columns)
        self.facts: dict[str, Any] = {}
        self.columns: dict[str, Column] = {}
        self._find_month()
        self._find_person()
        for fact, patterns in _TEXTS.items():
            if fact not in self.facts:
                self.take(fact, patterns, is_text)
        self._find_unnamed_person()
        for fact, pattern in _DATES.items():
            self.take(
                fact, [pattern], lambda column: not column.filled or _period_share(column, day=True) > 0.5
            )
        self._find_terms()
        self._find_standing(columns)

    def take(self, fact: str, patterns: Sequence[str], fits: Callable[[Column], bool]) -> Column | None:
        """Give the fact the first free column that has one of these names and fitting values."""
        found = (each for pattern in patterns for each in self.free if each.is_named(pattern) and fits(each))
        if column := next(found, None):
            self.free.remove(column)
            self.facts[fact], self.columns[fact] = column.name, column
        return column

    def _find_month(self) -> None:
        if self.take(
            "month", _MONTHS, lambda each: _is_full(each) and _period_share(each) > 0.7 and not each.has_cents
        ):
            return
        if self.take(
            "month",
            _MONTHS[:3],
            lambda each: _most(each, month_number) and each.is_named(".*(mes|month|comp).*"),
        ):
            self.take("year", [_YEAR], lambda each: _most(each, year_number))

    def _find_person(self) -> None:
        self.take("deceased_cpf", [rf"(?=.*cpf){_DECEASED}"], lambda each: bool(each.filled))
        self.take("deceased_id", [rf"(?=.*matr){_DECEASED}"], lambda each: bool(each.filled))
        self.take("cpf", [r"(.*_)?cpf(_.*)?"], lambda each: len(each.distinct) > 1 or _most(each, is_cpf))
        self.take("cpf", [r"doc.*|column_\d+"] * ("cpf" not in self.facts), lambda each: _most(each, is_cpf))
        both = [r".*(matr|nome|servidor|funcionario).*"]
        if column := self.take(
            "name", both, lambda each: each.share(_ID_AND_NAME) > 0.8 and each.share(r".* .*") > 0.8
        ):
            self.facts["person_id"] = {"column": column.name, "extract": r"^(\d(?:[\d./-]*\d)?)"}
            self.facts["name"] = {"column": column.name, "extract": r"([^\W\d].*)"}
            return
        name = self.take("name", _TEXTS["name"], is_text)
        self.take("person_id", _IDS, lambda each: _identifies(each, name))

    def _find_unnamed_person(self) -> None:
        """A column of full names, nearly all different, under a heading that says nothing."""
        if not {"name", "person_id", "cpf"} & set(self.facts):
            self.take(
                "name",
                [rf"(?!{_NOT_A_NAME}).*"],
                lambda each: (
                    each.share(r"[^\W\d]+( [^\W\d]+\.?)+") > 0.9
                    and len(each.distinct) > 0.8 * len(each.texts)
                ),
            )

    def _find_terms(self) -> None:
        self.take("payslip_type", [_PAYSLIP_TYPE], is_text)
        self.take("dependants", [r"(.*_)?depend[ae]nt.*"], lambda each: each.share(r"\d\d?") > 0.9)
        self.take(
            "pension_share", [r"(.*_)?(cota|rateio)(_.*)?"], lambda each: each.share(r"[\d/,.% ]{1,6}") > 0.9
        )
        hours = [r"(?!.*(extra|extens|valor))(.*_)?(jornada|carga_?hor[a-z]*|ch|c_h|horas?|hrs|hours)(_.*)?"]
        if column := self.take("weekly_hours", hours, lambda each: 10 <= _usual_hours(each) <= 250):
            if _usual_hours(column) > 60:
                self.facts["monthly_hours"] = self.facts.pop("weekly_hours")
            if any(loose_word("exclusive_dedication", text) == "true" for text in column.distinct):
                self.facts["exclusive_dedication"] = column.name
        grades = [
            each
            for each in self.free
            if each.is_named(_GRADE) and each.filled and not each.has_cents and _period_share(each) < 0.5
        ][:3]
        if grades:
            self.facts["grade"] = [each.name for each in grades] if len(grades) > 1 else grades[0].name
            self.free = [each for each in self.free if each not in grades]

    def _find_standing(self, columns: Sequence[Column]) -> None:
        """Status and bond come from any column whose values speak of them."""
        named = [
            each
            for each in columns
            if each.is_named(_STANDING) and each.cents is None and len(each.distinct) < 200
        ]
        named = [each for each in named if each is not self.columns.get("payslip_type")]
        places = [
            each
            for each in columns
            if each.is_named(r".*(cargo|lotacao|setor|funcao).*") and each not in named
        ]
        status = [each.name for each in named if any(loose_word("status", text) for text in each.distinct)]
        sources: list[Any] = [
            {
                "column": each.name,
                "values": {"^pensionista": "pensioner", "^(aposentad|inativ)[oa]": "retired", ".": ""},
            }
            for each in places
            if any(
                re.match("(pensionista|aposentad[oa]|inativ[oa])s?($|_)", fold(text))
                for text in each.distinct
            )
        ]
        if sources := [
            *sources,
            *([{"column": status}] if status else [{"value": "active"}] if sources else []),
        ]:
            self.facts["status"] = sources
        bonds: list[Any] = [
            each.name for each in named if any(loose_word("bond", text) for text in each.distinct)
        ]
        if (post := self.columns.get("post")) and (
            values := {
                pattern: bond
                for pattern, bond in BONDS_OF_POSTS.items()
                if any(re.search(pattern, fold(text)) for text in post.distinct)
            }
        ):
            bonds.insert(0, {"column": post.name, "values": values | {".": ""}})
        if (name := self.columns.get("name")) and name.is_named(".*(magistrado|membro).*"):
            bonds.append({"value": "member"})
        if bonds:
            self.facts["bond"] = bonds
        if "post" in self.facts:
            self.facts.pop("category", None)


def is_text(column: Column) -> bool:
    return column.cents is None and column.share(r"(?s).*[^\W\d].*") > 0.5


def _is_full(column: Column) -> bool:
    return 2 * len(column.filled) >= len(column.texts)


def _most(column: Column, test: Callable[[str], object]) -> bool:
    return sum(bool(test(text)) for text in column.distinct) > 0.7 * len(column.distinct)


def _period_share(column: Column, day: bool = False) -> float:
    """The share of the filled cells that are months, or days."""
    serials = are_serials(column.distinct)
    periods = {
        text: parse_period(text, "dmy", serials) or parse_period(text, "mdy") for text in column.distinct
    }
    valid = {text for text, period in periods.items() if period and (period.day if day else period.month)}
    return sum(text in valid for text in column.filled) / max(len(column.filled), 1)


def _identifies(column: Column, name: Column | None) -> bool:
    """An id is neither masked into a few values nor the number of the row."""
    if column.has_cents or not _is_full(column) or column.share(r".*\d.*") < 0.5:
        return False
    if name and (len(column.distinct) < 0.7 * len(name.distinct) or column.share(r".*[*xX#]{2}.*") > 0.5):
        return False
    first = column.filled[:50]
    counts_rows = first[0] in ("0", "1") and all(
        one.isdecimal() and other == str(int(one) + 1) for one, other in pairwise(first)
    )
    return not counts_rows or column.is_named(".*matr.*|person_id")


def _usual_hours(column: Column) -> float:
    hours = [
        int(match[0]) for text in column.filled if (match := re.match(r"\d{1,3}", text)) and int(match[0])
    ]
    return median(hours) if hours else 0
