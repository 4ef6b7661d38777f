"""docs/trails.md from the trails' headers, and docs/law.md from the law tables."""

import textwrap
from pathlib import Path

from bi_pipeline.payroll.audit.catalogue import built_in_trails
from bi_pipeline.payroll.audit.macros import MACROS
from bi_pipeline.payroll.audit.trail import HEADER_KEYS
from bi_pipeline.payroll.law import PARAMETERS, load_law

HERE = Path(__file__).parent
GENERATED = "<!-- Written by `make docs` from the code and {}. Edit those, not this page. -->\n"


def trails_page():
    trails = built_in_trails()
    summary = [
        (f"[`{t.name}`](#{t.name})", t.title + " (federal)" * t.federal, t.severity, _confirmed(t))
        for t in trails
    ]
    return _page(
        "trails.template.md",
        summary=_table(["Trail", "Looks for", "Severity", "Basis confirmed"], summary),
        header=_table(["Key", "Meaning"], [(f"`{key}`", text) for key, text in HEADER_KEYS.items()]),
        functions=_table(["Function", "Gives"], [(f"`{call}`", text) for call, text in MACROS.items()]),
        catalogue="\n".join(map(_entry, trails)),
    )


def law_page():
    timelines = load_law().timelines
    sections = []
    for parameter, meaning in PARAMETERS.items():
        rows = [
            (_holder(each), str(month), str(entry), "unconfirmed" if month in each.unconfirmed else "")
            for each in reversed(timelines)
            if each.parameter == parameter
            for month, entry in sorted(each.entries.items())
        ]
        sections.append(f"### {parameter}\n\n{meaning}\n\n{_table(['For', 'From', 'Value', 'Note'], rows)}")
    return _page("law.template.md", tables="\n".join(sections))


def _page(template, **parts):
    text = (HERE / template).read_text(encoding="utf-8")
    for name, part in parts.items():
        text = text.replace(f"<!-- {name} -->\n", part)
    return GENERATED.format(f"bi_pipeline_tests/payroll/audit/{template}") + text


def _confirmed(trail):
    return "statistical" if trail.statistical else "yes" if trail.confirmed else "**no**"


def _holder(timeline):
    return "all" if timeline.level == "general" else f"{timeline.level} `{timeline.pattern}`"


def _entry(trail):
    basis = trail.legal_basis + ("" if trail.confirmed or trail.statistical else " (unconfirmed)")
    fields = "<br>".join(_label(" or ".join(group)) for group in trail.needs)
    lines = [
        f"### {trail.name}\n",
        f"**{trail.title}** (*{trail.title_in('pt-BR')}*). {trail.flags}.\n",
        f"- Basis: {basis}.",
        f"- Spares: {'; '.join(trail.spares)}.\n",
        "```mermaid",
        "flowchart LR",
        f'    basis["{_label(basis)}"] -- grounds --> trail(["{_label(trail.title)}"])',
        f'    fields["{fields}"] -- are read by --> trail',
    ]
    if trail.law:
        lines.append(f'    law[("{"<br>".join(trail.law)}")] -- sets the limits of --> trail')
    if trail.looks_back:
        names = {"year": "the year so far", 1: "last month"}
        months = names.get(trail.looks_back, f"the last {trail.looks_back} months")
        lines.append(f'    past["{months}"] -- gives context to --> trail')
    return "\n".join([*lines, f'    trail -- puts at stake --> stake["{_label(trail.at_stake)}"]', "```\n"])


def _label(text):
    return "<br>".join(textwrap.wrap(text.replace('"', "'"), 36))


def _table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)
