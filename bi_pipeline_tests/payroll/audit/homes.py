"""Homes that run few trails and the simplest filter, for tests of what surrounds the trails."""

from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline_tests.payroll.audit.payrolls import TRAILS
from bi_pipeline_tests.support import DirectPipeline, add, configure


def home_with(root, *trails, settings=""):
    """`settings` continues the `[audit]` section."""
    disabled = sorted(TRAILS.keys() - set(trails))
    quick = '[filter]\nmethod = "published"\n[mixture]\ncomponents = 1\nrestarts = 1\n'
    return configure(Home.open(root).create(), f"{quick}[audit]\ndisabled = {disabled}\n{settings}")


def add_items(home, month, people, name=None):
    """A plain payroll by item, from each person's amounts by class."""
    kinds = {"restitution": "deduction"}
    lines = [
        f"{month},{person},A,analyst,{rubric},{kinds.get(rubric, 'income')},{amount:.2f}"
        for person, items in people.items()
        for rubric, amount in items.items()
    ]
    path = home.root / (name or f"{month}.csv")
    path.write_text("\n".join(["month,person_id,agency,category,rubric,kind,amount", *lines, ""]))
    add(home, "payroll", path)


def publish(home, *months):
    """Every table of these months, without the reports. Returns the last month's results."""
    pipeline = DirectPipeline(home, "payroll", workers=1)
    for month in months:
        steps = pipeline.branch.table_steps
        results = {step.name: pipeline.build(step.name, Month.parse(month)) for step in steps}
        pipeline.publish(Month.parse(month))
    return results
