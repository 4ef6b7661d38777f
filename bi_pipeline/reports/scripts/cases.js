// The audit report's lists of cases, and a case's detail panel.

// A page is read long after it is written, so it is the reader's clock that makes a case overdue.
const isOverdue = (row) => row.awaited && new Date(`${row.due}T23:59:59`) < new Date();
const dayLabel = (text) => text && dateFormat({ dateStyle: "medium" })(new Date(text));
const caseSearchTerms = (row) => [
  ...[row.title, row.case_id, row.finding_id, row.note, row.owner],
  ...personSearchTerms(row),
];

/** What there is to say of a case beside its status, as pairs of a label and a kind of tag. */
function caseMarks(row) {
  return [
    row.stalled && [_("Stalled"), "strong"],
    isOverdue(row) && [_("Overdue"), "strong"],
    row.follow_up === "still_paid" && [_("Still paid"), "strong"],
    row.follow_up === "stopped" && [_("Payment stopped"), "blue"],
    row.removed_month && [_("Finding removed"), ""],
  ].filter(Boolean);
}

function listCases(root, rows) {
  const tags = (row) => caseMarks(row).flatMap(([label, kind]) => [" ", tag(label, `${kind} wraps`)]);
  new DataTable(root, {
    rows,
    columns: [
      { title: _("Trail"), value: (row) => row.title, show: (row) => [row.title, ...tags(row)] },
      ...personColumns(rows),
      { title: _("Status"), value: statusLabel, desktopOnly: true },
      rows.some((row) => row.monthly_payment)
        ? moneyColumn(_("Monthly payment"), "monthly_payment", true)
        : moneyColumn(_("Owed"), "owed", true),
      moneyColumn(_("Repaid"), "repaid", true),
      moneyColumn(_("Balance"), "balance"),
    ],
    filters: {
      status: {
        title: _("Any status"),
        value: (row) => [statusLabel(row), ...caseMarks(row).map(([label]) => label)],
      },
      owner: { title: _("Any owner"), value: (row) => row.owner },
    },
    text: caseSearchTerms,
    detail: showCase,
    pageSize: 10,
  });
}

function listOverdue(root, rows) {
  add(root, "h3", {}, ngettext("{n} case is overdue", "{n} cases are overdue", rows.length));
  new DataTable(root, {
    rows: rows.sort((a, b) => a.due.localeCompare(b.due)),
    columns: [
      { title: _("Trail"), value: (row) => row.title },
      ...personColumns(rows, true),
      rows.some((row) => row.owner) && { title: _("Owner"), value: (row) => row.owner },
      { title: _("Due date"), value: (row) => row.due, show: (row) => dayLabel(row.due), nowrap: true },
      moneyColumn(_("At stake"), "amount_at_stake", true),
    ].filter(Boolean),
    text: caseSearchTerms,
    detail: showCase,
    pageSize: 10,
  });
}

function showCase(row, parent) {
  const grid = detailPanel(parent);
  grid.append(
    definitionList([
      [_("Case"), row.case_id],
      [_("Finding"), row.finding_id],
      [_("Month of the finding"), monthLabel(row.finding_month)],
      [_("Status"), statusLabel(row)],
      [_("At stake"), money(row.amount_at_stake)],
      [_("Owed"), money(row.owed)],
      [_("Owner"), row.owner],
      [_("Due date"), dayLabel(row.due)],
      [_("Last paid"), row.last_paid && monthLabel(row.last_paid)],
      [_("Monthly payment"), row.monthly_payment && money(row.monthly_payment)],
      [_("Finding removed by a correction"), row.removed_month && monthLabel(row.removed_month)],
      [_("Decided by"), row.decided_by],
      [_("Recorded note"), row.note],
    ]),
  );
  const paid = (row.repayments ?? []).map(({ month, amount }) => ({
    cells: [monthLabel(month), cents(amount)],
  }));
  const repayments = figure(grid, _("Repayments"), paid.length ? "" : _("None so far."));
  if (paid.length) repayments.append(smallTable([_("Month"), "R$"], paid));
}

if (DATA.cases.length) listCases(byId("cases-list"), DATA.cases);
if (DATA.cases.some(isOverdue)) listOverdue(byId("overdue-list"), DATA.cases.filter(isOverdue));
