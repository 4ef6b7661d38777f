// The audit report: its findings, unusual payslips and categories, and the filter's loss.

const NONE = _("(none)");
const trailTitle = (finding) => DATA.trails[finding.trail].title;
const person = (row) => row.name ?? row.person_id;
const personSearchTerms = (row) => [row.name, row.person_id, row.post, row.agency, row.category];

function moneyColumn(title, name, desktopOnly = false) {
  return { title, value: (row) => row[name], show: (row) => money(row[name]), number: true, desktopOnly };
}

/** Who the rows are about, as far as the source tells and the rows differ. */
function personColumns(rows, personOnDesktopOnly = false) {
  const named = rows.some(person);
  return [
    named && { title: _("Person"), value: person, desktopOnly: personOnDesktopOnly },
    !named &&
      rows.some((row) => row.post) && { title: _("Post"), value: (row) => row.post, desktopOnly: true },
    rows.some((row) => row.category) && {
      title: _("Category"),
      value: (row) => row.category,
      desktopOnly: true,
    },
    rows.some((row) => row.agency !== rows[0].agency) && {
      title: _("Agency"),
      value: (row) => row.agency,
      desktopOnly: true,
    },
  ].filter(Boolean);
}

/** The findings, with those of each practice folded into one row that holds them as `members`. */
function foldPractices(findings) {
  const groups = d3.group(findings, (finding) => finding.practice ?? finding);
  const rows = [...groups.values()].map(([first, ...rest]) => {
    if (!first.practice) return first;
    const practice = DATA.practices[first.practice];
    const { trail, agency, reason, category } = first;
    const shared = rest.every((finding) => finding.category === category) ? category : undefined;
    return { ...practice, trail, agency, reason, category: shared, members: [first, ...rest] };
  });
  const weight = (row) => row.amount_at_stake * ((row.members?.[0] ?? row).confidence ?? 1);
  return d3.sort(rows, (row) => Boolean(row.widespread), (row) => -weight(row));
}

function showPractice(practice, parent) {
  const counts = { shown: integer(practice.members.length), n: integer(practice.findings) };
  const root = add(parent, "div", {});
  if (practice.members.length < practice.findings)
    add(root, "p", { class: "note" }, _("The largest {shown} of {n}. The workbook has them all.", counts));
  findingsTable(root, practice.members, 10);
}

function findingsTable(root, rows, pageSize) {
  const members = (row) => row.members ?? [row];
  const marks = (row) => [
    row.members && [" ", tag(_("one practice, {n} payslips", { n: integer(row.findings) }))],
    row.widespread && [" ", tag(_("widespread: not in the headline"))],
    DATA.trails[row.trail].statistical && [" ", tag(_("statistical"))],
    members(row).every((finding) => finding.is_new) && [" ", tag(_("new"), "blue")],
    row.status && row.status !== "open" && [" ", tag(statusLabel(row))],
  ];
  const reason = (row) => {
    const text = row.members ? _("For example: {reason}", row) : row.reason;
    return el("small", { class: "gist desktop-only" }, nonBreaking(text));
  };
  return new DataTable(root, {
    rows,
    pageSize,
    columns: [
      {
        title: _("Trail"),
        value: trailTitle,
        show: (row) => [trailTitle(row), ...marks(row).flat(), reason(row)],
      },
      ...personColumns(rows),
      moneyColumn(_("Gross"), "gross", true),
      moneyColumn(_("At stake"), "amount_at_stake"),
    ],
    filters: {
      title: { title: _("All trails"), value: trailTitle },
      agency: { title: _("All agencies"), value: (row) => row.agency || NONE },
      category: {
        title: _("All categories"),
        value: (row) => members(row).map((finding) => finding.category || NONE),
      },
      status: {
        title: _("Any status"),
        value: (row) => members(row).flatMap((finding) => [statusLabel(finding), finding.is_new && _("new")]),
      },
    },
    text: (row) =>
      members(row).flatMap((finding) => [
        trailTitle(finding),
        finding.trail,
        finding.finding_id,
        finding.reason,
        ...personSearchTerms(finding),
      ]),
    detail: (row, parent) => (row.members ? showPractice : showFinding)(row, parent),
  });
}

function listFindings(root, findings) {
  const listing = findingsTable(root, foldPractices(findings));
  for (const button of document.querySelectorAll("[data-filter]")) {
    button.addEventListener("click", () =>
      listing.showOnly(button.dataset.filter, button.dataset.value || NONE),
    );
  }
}

function listUnusual(root, rows) {
  new DataTable(root, {
    rows,
    columns: [
      { title: _("What is unusual"), value: (row) => row.place, show: (row) => nonBreaking(row.reason) },
      ...personColumns(rows, true),
      moneyColumn(_("Gross"), "gross"),
    ],
    text: (row) => [row.reason, ...personSearchTerms(row)],
    detail: showPayslip,
    pageSize: 10,
  });
}

function listCategories(root, rows) {
  const count = (title, name, desktopOnly) => ({
    title,
    value: (row) => row[name] ?? 0,
    show: (row) => integer(row[name] ?? 0),
    number: true,
    desktopOnly,
  });
  const name = (row) => [row.category || NONE, " ", row.drifted && tag(_("pay shifted this month"))];
  new DataTable(root, {
    rows,
    columns: [
      { title: _("Category"), value: (row) => row.category, show: name },
      count(_("Payslips"), "payslips", false),
      moneyColumn(_("Gross"), "gross", true),
      count(_("Findings"), "findings", false),
      moneyColumn(_("At stake"), "at_stake", true),
    ],
    text: (row) => [row.category],
    detail: showCategory,
    pageSize: 10,
    open: rows.slice(0, 1),
  });
}

function drawLoss(root, bands) {
  const axis = (title) => ({ scale: d3.scaleLinear(), format: wholePercent, title });
  const chart = new Chart(root, {
    x: axis(_("Payslips set aside")),
    y: axis(_("Findings lost")),
    height: 300,
    label: _("Findings lost"),
  });
  const curve = [[0, 0], ...bands.map((band) => [band.set_aside, band.lost])];
  chart.line(curve, { colour: COLOURS.blue, width: 2.2, legend: _("The filter") });
  chart.dots(curve, { colour: COLOURS.blue, radius: 3 });
  const chance = curve.map(([share]) => [share, share]);
  chart.line(chance, { colour: COLOURS.muted, dashed: true, width: 1.2, legend: _("Chance") });
}

for (const [name, fill] of Object.entries({
  findings: listFindings,
  unusual: listUnusual,
  categories: listCategories,
  loss: drawLoss,
})) {
  if (DATA[name].length) fill(byId(`${name}-list`), DATA[name]);
}
