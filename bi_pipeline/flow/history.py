"""The earlier months that a month has to do without, because their input cannot be read."""

from bi_pipeline.flow.builder import Builder
from bi_pipeline.month import Month
from bi_pipeline.warehouse.manifests import PUBLISHED, Manifest


def months_left_out(builder: Builder, month: Month) -> list[Month]:
    earlier = sorted(builder.plan.months_read(month) - {month})
    return [each for each in earlier if builder.plan.refused(each) or builder.is_unreadable(each)]


def why_poorer(builder: Builder, month: Month) -> str:
    """Why publishing the month again would lose history that it has; empty if it would not."""
    published = Manifest.load(builder.folder(month) / PUBLISHED)
    if not published:
        return ""
    extraction = builder.plan.branch.extraction
    once_read = [
        each for each in months_left_out(builder, month) if builder.store(extraction, each).folders()
    ]
    lost = [each for each in map(str, once_read) if each not in published.left_out]
    if not lost:
        return ""
    return (
        f"It looks back at {', '.join(lost)}, whose input is unreadable or held. "
        "The published result stands until that is mended."
    )
