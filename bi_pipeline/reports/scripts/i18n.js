// The page's data, and its sentences, numbers and dates in the reader's language.

const DATA = JSON.parse(document.getElementById("data").textContent);
const LANGUAGE = document.documentElement.lang;
const MISSING = "–";

function _(message, values = {}) {
  return (DATA.translations[message] ?? message).replace(/\{(\w+)\}/g, (match, name) => values[name]);
}

// The rule is that of the catalogue's Plural-Forms header.
const ngettext = (singular, plural, n, values = {}) =>
  _(n === 1 ? singular : plural, { n: integer(n), ...values });

function numberFormat(options) {
  const { format } = new Intl.NumberFormat(LANGUAGE, options);
  return (value) => (value == null ? MISSING : format(value || 0));
}

function withCurrency(format) {
  return (value) =>
    value == null ? MISSING : nonBreaking(`${value < 0 ? "-" : ""}R$ ${format(Math.abs(value))}`);
}

const integer = numberFormat({ maximumFractionDigits: 0 });
const cents = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const significant = numberFormat({ maximumSignificantDigits: 3 });
const compact = numberFormat({ notation: "compact", maximumSignificantDigits: 4 });
const percent = numberFormat({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });
const change = numberFormat({ style: "percent", minimumFractionDigits: 1, signDisplay: "exceptZero" });
const wholePercent = numberFormat({ style: "percent" });
const money = withCurrency(cents);
const compactTwoDecimals = numberFormat({
  notation: "compact",
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
});
const shortMoney = withCurrency((value) => (value < 1e4 ? cents(value) : compactTwoDecimals(value)));
/** A sentence whose lines never break inside an amount. */
const nonBreaking = (sentence) => sentence?.replaceAll("-R$ ", "\u2212R$ ").replaceAll("R$ ", "R$\u00a0");

function dateFormat(options) {
  return new Intl.DateTimeFormat(LANGUAGE, { timeZone: "UTC", ...options }).format;
}

const monthAndYear = dateFormat({ month: "short", year: "numeric" });
const shortMonth = (
  (format) => (date) =>
    format(date).replace(".", "")
)(dateFormat({ month: "short" }));
const monthLabel = (text) => monthAndYear(new Date(`${text}-01`));

/** Text as a search compares it: "Ávila" is found by "avila". */
const normaliseForSearch = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
