// The audit report's list of cases.

function listCases(root, rows) {
  const status = (row) => [statusLabel(row), " ", row.stalled && tag(_("Stalled"), "strong")];
  new DataTable(root, {
    rows,
    columns: [
      { title: _("Trail"), value: (row) => row.title },
      ...personColumns(rows),
      { title: _("Status"), value: statusLabel, show: status, desktopOnly: true },
      moneyColumn(_("Owed"), "owed", true),
      moneyColumn(_("Repaid"), "repaid", true),
      moneyColumn(_("Balance"), "balance"),
    ],
    filters: {
      status: { title: _("Any status"), value: (row) => [statusLabel(row), row.stalled && _("Stalled")] },
    },
    text: (row) => [row.title, row.case_id, row.finding_id, row.note, ...personSearchTerms(row)],
    detail: showCase,
    pageSize: 10,
  });
}

if (DATA.cases.length) listCases(byId("cases-list"), DATA.cases);
