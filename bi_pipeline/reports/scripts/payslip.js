// The detail panels of a finding and an unusual payslip.

const statusLabel = (row) => DATA.labels.statuses[row.status];

function showFinding(finding, parent) {
  const trail = DATA.trails[finding.trail];
  const doubt = trail.statistical ? _("statistical") : _("not checked against the statute");
  const caveat = trail.basis_confirmed ? "" : ` (${doubt})`;
  showPayslip(finding, parent, [
    [_("Legal basis"), trail.legal_basis && trail.legal_basis + caveat],
    [_("Severity"), DATA.labels.severities[trail.severity]],
    [_("Confidence"), finding.confidence && wholePercent(finding.confidence)],
    [_("Status"), statusLabel(finding)],
    [_("Recorded note"), finding.note],
    [_("Finding"), finding.finding_id],
    [_("Filter"), finding.set_aside && _("The filter had set this payslip aside.")],
  ]);
}

function showPayslip(row, parent, about = []) {
  const { items, months } = DATA.payslips[row.number];
  const grid = detailPanel(parent);
  add(grid, "p", { class: "reason full-width" }, nonBreaking(row.reason));
  figure(grid, _("The payslip's items"), "").append(itemTable(row, items));
  const side = add(grid, "div", { class: "stack" });
  side.append(
    definitionList([
      ...about,
      [_("Name"), row.name],
      [_("Person's id"), row.person_id],
      [_("Post"), row.post],
      [_("Category"), row.category],
      [_("Agency"), row.agency],
      [_("Source"), row.file && _("{file}, line {line}", row)],
    ]),
  );
  const recent = figure(
    side,
    _("The person's recent months"),
    months.length
      ? ""
      : _("The source does not identify people, so nobody can be followed from month to month."),
  );
  if (months.length) recent.append(monthTable(months));
}

function itemTable(row, items) {
  const lines = (wanted) =>
    items
      .filter(([, , kind]) => kind === wanted)
      .map(([rubric, itemClass, , amount]) => ({
        cells: [[rubric, " ", el("span", { class: "note" }, DATA.labels.classes[itemClass])], cents(amount)],
      }));
  const total = (name, amount) => ({ cells: [name, cents(amount)], kind: "total" });
  const memos = lines("memo");
  return smallTable(
    [_("Rubric"), "R$"],
    [
      ...lines("income"),
      total(_("Gross"), row.gross),
      ...lines("deduction"),
      total(_("Deductions"), row.deductions),
      total(_("Net"), row.gross - row.deductions),
      ...(memos.length ? [{ cells: [el("i", {}, _("For information only")), ""] }, ...memos] : []),
    ],
  );
}

function monthTable(months) {
  const rows = months.map(([month, gross, deductions, payslips]) => ({
    cells: [
      [monthLabel(month), payslips > 1 && smallText(ngettext("{n} payslip", "{n} payslips", payslips))],
      ...[gross, deductions, gross - deductions].map((amount) => cents(amount)),
    ],
    kind: month === DATA.month && "total",
  }));
  return smallTable([_("Month"), _("Gross"), _("Deductions"), _("Net")], rows);
}
