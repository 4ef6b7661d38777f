"""Detects the payrolls among the tables that no layout reads, or says why there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from bi_pipeline.errors import InputError
from bi_pipeline.home import Home
from bi_pipeline.intake.header import Header
from bi_pipeline.intake.names import fold
from bi_pipeline.intake.preview import Preview
from bi_pipeline.intake.stacked_header import find_stacked_header
from bi_pipeline.payroll.sources.base import DetectedPayroll, ReadContext
from bi_pipeline.payroll.sources.inference.draft import Draft
from bi_pipeline.payroll.sources.inference.facts import FactFinder
from bi_pipeline.payroll.sources.inference.layouts import (
    NotAPayroll,
    header_digest,
    infer_layout,
    prefer_remembered,
)
from bi_pipeline.payroll.sources.inference.sample import Sample, take_sample
from bi_pipeline.payroll.sources.layout import Layout
from bi_pipeline.payroll.sources.tables import detected_table
from bi_pipeline.payroll.sources.tables.reader import read_table
from bi_pipeline.warehouse.database import Database, connect

_REMEMBERED = (
    "Inferred from {file}. Tables with the same header are read with it, unless their sums fit",
    "another reading better. To have it used whatever the sums say, delete the key remembered.",
)


@dataclass
class InferredTables:
    payrolls: list[DetectedPayroll] = field(default_factory=list)
    others: list[tuple[Header, NotAPayroll]] = field(default_factory=list)


def infer_payrolls(
    tables: Sequence[Preview], layouts: Mapping[str, Layout], home: Home, scratch: Path
) -> InferredTables:
    """Raises a question, with a draft layout, if a table's values and names leave its money open."""
    found = InferredTables()
    with connect(scratch / "inference", home.settings.run.memory_gib) as db:
        samples = [take_sample(db, header, scratch) for header in map(find_stacked_header, tables) if header]
        drafts = list(map(infer_layout, samples))
        whole = [each for each, draft in zip(samples, drafts, strict=True) if _has_deductions(draft)]
        for sample, draft in zip(samples, drafts, strict=True):
            if sample not in whole and any(_lists_the_same_people(sample, other) for other in whole):
                draft = infer_layout(sample, as_breakdown=True)
            if isinstance(draft, NotAPayroll):
                found.others.append((sample.header, draft))
            else:
                found.payrolls.append(_choose(draft, sample, layouts, home, db, scratch))
    return found


def _choose(
    draft: Draft, sample: Sample, layouts: Mapping[str, Layout], home: Home, db: Database, scratch: Path
) -> DetectedPayroll:
    header, key = sample.header, header_digest(sample.header)
    name, remembered = next(
        ((name, each) for name, each in layouts.items() if each.remembered == key), (_name(header), None)
    )
    if remembered and prefer_remembered(remembered, draft, sample):
        return detected_table(name, remembered, header)
    if draft.questions:
        raise InputError(
            _question(draft, header, home.layouts / f"{_name(header)}-checked.toml", db, scratch)
        )
    if remembered is None:
        comments = (line.format(file=header.preview.member.name) for line in _REMEMBERED)
        return replace(
            detected_table(name, draft.layout, header), layout_text=draft.text(comments, remembered=key)
        )
    # The people keep their ids and categories.
    facts = {fact: sources for fact, sources in remembered.columns.items() if fact != "stated_net"}
    note = f"The sums of {header.preview.label} do not fit the layout {name}, so its amounts are read afresh."
    layout = draft.layout.model_copy(update={"columns": draft.layout.columns | facts})
    return replace(detected_table(name, layout, header), notes=(note,))


def _question(draft: Draft, header: Header, path: Path, db: Database, scratch: Path) -> str:
    db.execute("CREATE SCHEMA draft; SET VARIABLE cpf_key = ''")
    tables, _ = read_table(draft.layout, header, None, ReadContext(db, "draft", scratch))
    [(count, gross, deductions)] = db.execute(
        f"SELECT count(*), coalesce(sum(gross), 0), coalesce(sum(deductions), 0) FROM {tables.payslips}"
    ).fetchall()
    return (
        f"{header.preview.label}: {' '.join(draft.questions)}\n"
        f"As it stands, the draft gives {count:,} payslips, R$ {gross:,.2f} gross and R$ {deductions:,.2f} "
        f"deductions. Save it as {path}, and add the file again:\n\n{draft.text()}"
    )


def _name(header: Header) -> str:
    words = [word for word in fold(Path(header.preview.member.name).stem).split("_") if word.isalpha()]
    return "-".join([*(words[:2] or ["payroll"]), header_digest(header)])


def _has_deductions(draft: Draft | NotAPayroll) -> bool:
    return isinstance(draft, Draft) and bool(draft.values.get("deductions") or "stated_net" in draft.facts)


def _lists_the_same_people(sample: Sample, other: Sample) -> bool:
    ours, theirs = FactFinder(sample.columns).columns, FactFinder(other.columns).columns
    return any(
        2 * len(ours[fact].distinct & theirs[fact].distinct) > len(ours[fact].distinct)
        for fact in ("person_id", "name")
        if fact in ours and fact in theirs
    )
