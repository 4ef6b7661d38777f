"""Many people in one payroll, each with the finding expected of them. Loading a payroll is the slow part."""

from dataclasses import dataclass

from bi_pipeline_tests.payroll.audit.payrolls import audit, hits

SUPPLEMENTARY = {"payslip_type": "supplementary"}
NO_STATUS = {"status": None, "file": "without-status.csv"}


@dataclass(frozen=True)
class Person:
    payslips: tuple[dict, ...]
    amounts: dict[int, float]
    """The expected amounts at stake, by index in `payslips`."""
    reason: str = ""


def flagged(amount, *payslips, on=0, reason=""):
    """A person with one finding, on `payslips[on]`, whose reason contains `reason`."""
    return Person(payslips, {on: amount}, reason)


def spared(*payslips):
    return Person(payslips, {})


def assert_findings(trail, *people, **options):
    """Each person has an id and a category of their own, unless their payslips give one."""
    payslips, owners = [], []
    for number, person in enumerate(people):
        own = dict.fromkeys(("person_id", "person_key", "category"), f"person {number}")
        payslips += [own | payslip for payslip in person.payslips]
        owners += [(number, index) for index in range(len(person.payslips))]
    found = [{} for _ in people]
    for hit in hits(trail, *payslips, **options):
        number, index = owners[hit.payslip]
        found[number][index] = hit
    for person, own in zip(people, found, strict=True):
        amounts = {index: float(hit.amount) for index, hit in own.items()}
        assert amounts == person.amounts, f"found {amounts} for {person}"
        assert all(person.reason in hit.reason for hit in own.values()), f"found {own} for {person}"


def why_not(trail, *payslips, **options):
    """Why the trail is not applicable to these payslips."""
    found, [status] = audit(trail, *payslips, **options)
    assert (found, status.status) == ([], "not_applicable")
    return status.detail
