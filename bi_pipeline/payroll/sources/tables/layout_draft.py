"""Drafts a layout for an unknown table from its columns' names and first rows."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.periods import month_number
from bi_pipeline.intake.rows import is_number
from bi_pipeline.payroll.classes import DEDUCTION_CLASSES, INCOME_CLASSES, UNKNOWN
from bi_pipeline.payroll.rubrics import RubricTable
from bi_pipeline.payroll.sources.tables.columns import is_money, sample_columns

# Expressions over folded names. A fact takes the column that its earliest alternative finds.
_NAMES = {
    "month": ("month", "competencia.*", "(ano_?)?mes(_?ano)?(_.*)?", "(data_(de_)?)?referencia", "period.*"),
    "year": ("year", "ano(_ref.*)?", "exercicio"),
    "person_id": ("person_id", "(.*_)?matr.*", "(employee_)?id(_serv.*|_func.*)?", "registro"),
    "cpf": ("(.*_)?cpf(_.*)?",),
    "name": ("name", "nome(_(d[oa]_)?(serv|func|compl|empreg).*)?", "servidor", "funcionario"),
    "agency": ("agency", "(nome_)?orgao", "entidade", "unidade_gestora", "secretaria"),
    "category": ("category", "categoria.*", "carreira", "(.*_)?cargo(_funcao)?", "job.*", "funcao"),
    "birth_date": ("(.*_)?(nasc|birth).*",),
    "entry_date": ("(.*_)?(admissao|ingresso|entry|hire).*",),
    "exit_date": ("(.*_)?(deslig|demissao|exonera|exit).*",),
    "death_date": ("(.*_)?(obito|falec|death).*",),
    "weekly_hours": ("weekly_hours", "(carga_horaria|jornada|horas)_seman.*"),
    "dependants": ("(.*_)?depend[ae]nt.*",),
    "stated_net": ("(.*_)?(liquid[oa]|net)(_.*)?",),
}
_ITEM_NAMES = {
    "rubric": ("(cod.*_)(rubrica|verba|evento)", "rubrica?|verba|evento|item", ".*(rubrica|verba|evento)"),
    "rubric_name": ("(desc|nome).*(rubrica|verba|evento)", "descricao|description|rubrica|verba|evento"),
    "kind": ("kind|natureza|tipo|p_d|r_d|c_d", "tipo_(d._)?(rubrica|verba|evento|lanc.*)"),
    "amount": ("(amount|valor|vl|vlr|value)(_r|_(d._)?(rubrica|verba|evento))?",),
}
_TOTALS = {
    "income": r"(.*_)?(brut[oa]|gross)(_.*)?|total_(de_|d[oa]s_)?(prov|rend|vant|cred|venc).*|proventos",
    "deductions": r"((total|valor|vlr?)_(de_|d[oa]s_)?)?(descontos?|deduc[a-z]+|debitos)(_totais|_r)?",
}
_CLASSES = {"income": INCOME_CLASSES, "deductions": DEDUCTION_CLASSES}
_DEDUCTION = re.compile(r"(^|_)(desc(ontos?)?|deduc.*|retenc.*|redutor|contrib.*)(_|$)")
_NOT_PAY = re.compile(r"(^|_)(base|margem|fgts|patronal|aliquota|percent.*|total|subtotal)(_|$)")


def draft_layout(header: Header) -> str:
    samples = sample_columns(header)
    unassigned = dict(samples)
    facts = _assign_columns(unassigned, _NAMES)
    if "month" not in facts or not any(map(month_number, samples[facts["month"]])):
        facts.pop("year", None)
    lines = ['branch = "payroll"', "", "[columns]"]
    items = _assign_columns(dict(unassigned), _ITEM_NAMES)
    if "rubric" in items:
        facts |= _assign_columns(unassigned, _ITEM_NAMES)
    lines += [f"{fact} = {_quoted(name)}" for fact, name in facts.items()]
    if "amount" not in facts:
        lines += _amount_sections(unassigned)
    if unassigned:
        lines += ["", f"# Not used: {', '.join(map(_quoted, unassigned))}"]
    return "\n".join(lines) + "\n"


def _assign_columns(
    unassigned: dict[str, list[str]], patterns: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The column for each fact that has one. Those columns are removed from `unassigned`."""
    facts = {}
    for fact, alternatives in patterns.items():
        found = (name for pattern in alternatives for name in unassigned if re.fullmatch(pattern, fold(name)))
        if name := next(
            (name for name in found if fact in ("stated_net", "amount") or not is_money(unassigned[name])),
            None,
        ):
            facts[fact] = name
            del unassigned[name]
    return facts


def _amount_sections(unassigned: dict[str, list[str]]) -> Iterator[str]:
    sections: dict[str, list[str]] = {"income": [], "deductions": []}
    totals = {}
    for name, cells in list(unassigned.items()):
        if section := _section(name, cells):
            sections[section].append(name)
            if re.fullmatch(_TOTALS[section], fold(name)):
                totals[section] = name
            del unassigned[name]
    for section, names in sections.items():
        yield from ("", f"[{section}]")
        for name in names:
            # An empty class is looked up at each run, and reported for as long as it is unknown.
            item_class = _class(name, section).replace(UNKNOWN, "")
            if name == totals.get(section) and len(names) > 1:
                parts = ", ".join(_quoted(part) for part in names if part != name)
                yield f"{_quoted(name)} = {{ includes = [{parts}] }}"
            else:
                yield f'{_quoted(name)} = "{UNKNOWN if name == totals.get(section) else item_class}"'


def _section(name: str, cells: list[str]) -> str | None:
    """The layout's section for a column, or None if it does not seem to hold pay."""
    if not all(is_number(cell) or cell == "-" for cell in cells):
        return None
    for section, pattern in _TOTALS.items():
        if re.fullmatch(pattern, fold(name)):
            return section
    is_known = {section: _class(name, section) in classes for section, classes in _CLASSES.items()}
    # A column that is 0,00 in all the first rows is still a rubric.
    has_cents = is_money(cells) or any(cell.endswith((",00", ".00")) for cell in cells)
    if not (has_cents or any(is_known.values())):
        return None
    if _NOT_PAY.search(fold(name)) and not re.match(r"(sal|venc|remun)[a-z]*_base", fold(name)):
        return None
    is_negative = 2 * sum(cell.startswith(("-", "(")) for cell in cells) > len(cells)
    is_deduction = (
        is_negative or _DEDUCTION.search(fold(name)) or (is_known["deductions"] and not is_known["income"])
    )
    return "deductions" if is_deduction else "income"


def _class(name: str, section: str) -> str:
    return RubricTable().classify([name], section.removesuffix("s"))


def _quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)
