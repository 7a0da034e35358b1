// Draws a node's page, for the screen or for paper, from the data that the report holds.

const FIRST_SHARES = 8;
const MOST_SHARES_PRINTED = 25;
const MOST_RECORDS_PRINTED = 200;
const MOST_PERIODS_NAMED = 12;
const ABOUT_SHARES = `A share need not follow the number of ${nouns.records}: some scores also weigh who is at the other end.`;
const WHY_BRIEF =
  `To keep this file small, only the first ${nouns.nodes} in it have their shares and ${nouns.records}. ` +
  "For this one, add an explain statement with this name to the scenario, and make the report again.";

/** `exhibitTables` are the tables of the exhibits. Returns null if the report has no page for this label. */
function nodePage(exhibitTables, label, onPaper) {
  const place = data.labels.indexOf(label);
  if (place < 0) return null;
  const detail = data.details[place];
  const page = { label, place, onPaper, printed: [] };
  const topic = (title, ...content) => content.flat().some(Boolean) && make("section", make("h2", title), content);
  const explanations = (detail?.explanations ?? []).map(({ subject, parts }, order) => {
    const drawn = parts.map((part) => scorePart(page, part, part.subject !== subject, !order));
    const hasShares = parts.some((part) => part.shares.length > 1);
    return topic(`What makes up ${subject}`, drawn, !order && hasShares && make("p.aside", ABOUT_SHARES));
  });
  const latest = !onPaper && detail?.latest && recordTable(detail.latest.rows, detail.latest.count, label, true);
  const warnings = data.warnings.map((text) => make("div.remark.warning", make("p", make("b", "Warning: "), text)));
  return make(
    "article.node-page",
    pageHeader(page, exhibitTables),
    topic("Ranks", standings(page, exhibitTables), warnings),
    exhibitTables.map((each) => topic(`Behind ${each.exhibit.name}`, evidenceOf(page, each))),
    explanations,
    topic(nouns.contacts, data.contacts.map((layer) => contacts(page, layer))),
    topic("Activity over time", detail?.activity.length > 0 && activityFigure(detail.activity)),
    topic(`Latest ${nouns.records}`, latest && pageTable(page, latest, "latest")),
    !detail && make("div.remark", make("p", WHY_BRIEF)),
    make("p.aside", detail && `${data.zones} `, make("span.on-screen", "A rank is a lead, not proof.")),
  );
}

const exhibitLink = ({ name, id }) => make("a", name, { href: `#${id}` });

function pageTable({ label, onPaper }, table, name, mostPrinted = MOST_RECORDS_PRINTED) {
  return onPaper ? paperTable(table, undefined, "", mostPrinted) : liveTable(table, `${label} ${name}`, FEW_ROWS);
}

function pageHeader({ label, place }, exhibitTables) {
  const attributes = data.attributes.filter(({ cells }) => cells[place] !== null).map(({ name, cells }) => `${name}: ${cells[place]}`);
  const names = (table) => table.columns.some(({ nodes, cells, lists }) => (nodes && cells.includes(label)) || lists?.some((list) => list.includes(label)));
  const exhibits = new Map(exhibitTables.filter((table) => names(table.uncut ?? table)).map(({ exhibit }) => [exhibit.id, exhibit]));
  return make(
    "header",
    make("p.eyebrow", data.question),
    make("h1", label, { tabindex: -1 }),
    make("p.aside", separated([...(data.aliases[place] ?? []), ...attributes].map((text) => make("bdi", text)), " · ")),
    exhibits.size > 0 && make("p.aside", "In the tables of ", separated([...exhibits.values()].map(exhibitLink), ", "), "."),
  );
}

function placesOf(label, cells) {
  const places = [];
  for (let place = cells.indexOf(label); place >= 0; place = cells.indexOf(label, place + 1)) places.push(place);
  return places;
}

/** The table that has this label among those that it ranks, as it is shown or else uncut, and the label's rows there. */
function rankedRows(table, label) {
  const rowsIn = ({ columns }) => placesOf(label, columns[table.ranking.keys - 1].cells);
  const rows = table.ranking ? rowsIn(table) : [];
  return rows.length || !table.ranking || !table.uncut ? [table, rows] : [table.uncut, rowsIn(table.uncut)];
}

/** Each score with its rank among all nodes, and with any other rank that a table gives the node. */
function standings(page, exhibitTables) {
  const { label, place } = page;
  const rows = [];
  const add = (name, value, rank, exhibit = "", remark = "") => rows.push({ name, value, rank, exhibit, remark });
  const inTable = (table, all) => {
    const [{ columns, ranking }, found] = rankedRows(table, label);
    const { keys, among, score } = table.ranking;
    const rank = (row) => columns[keys - 2].cells[row];
    if (!found.length) return;
    if (keys > 2) {
      const named = found.slice(0, MOST_PERIODS_NAMED).map((row) => `${rank(row)} in ${columns[0].cells[row]}`);
      const more = found.length > named.length ? `, and ${grouped(found.length - named.length)} more` : "";
      return add(score, "", named.join(", ") + more, table.exhibit.name);
    }
    const spread = ranking?.range == null ? "" : `rank ${columns[ranking.range].cells[found[0]]} in 9 of 10 resamples`;
    const value = columns.find(({ title }) => title === score)?.cells[found[0]] ?? "";
    if (among !== all || spread) add(score, value, `${rank(found[0])} of the ${grouped(among)} ranked`, table.exhibit.name, spread);
  };
  const ranked = exhibitTables.filter((table) => table.ranking);
  ranked.filter((table) => !table.ranking.isScore).forEach((table) => inTable(table));
  for (const { name, values, ranks, ties, among } of data.scores) {
    const tie = ties[place] ? `level with ${counted(ties[place], "other")}` : "";
    add(name, values[place], ranks[place] ? `${grouped(ranks[place])} of all ${grouped(among)}` : "not ranked", "", tie);
    ranked.filter(({ ranking }) => ranking.isScore && ranking.score === name).forEach((table) => inTable(table, among));
  }
  const each = (key) => rows.map((row) => row[key]);
  const repeats = (row) => row > 0 && rows[row].name === rows[row - 1].name && rows[row].exhibit;
  const once = (key) => ({ cells: each(key).map((text, row) => (repeats(row) ? "" : text)), saved: each(key) });
  const values = each("value").map((text) => (text && Number.isFinite(+text.replaceAll(",", "")) ? +text.replaceAll(",", "") : null));
  const columns = [
    { title: "score", ...once("name") },
    { title: "value", ...once("value"), values, isNumeric: true, style: ".number" },
    { title: "rank", cells: rows.map(({ rank, exhibit }) => (exhibit ? `${rank} in ${exhibit}` : rank)), asides: each("remark").map((text) => text && `(${text})`), style: ".standing" },
    { title: "remark", cells: each("remark"), only: "saved" },
  ];
  const table = { columns, isFixed: true };
  return rows.length > 0 && make("div.standings", page.onPaper ? paperTable(table) : liveTable(table, `${label} ranks`, rows.length));
}

/** The records that an exhibit gives for the node's row. */
function evidenceOf(page, exhibitTable) {
  const [table, rows] = rankedRows(exhibitTable, page.label);
  const found = rows.map((row) => table.evidence?.[row]).filter(Boolean);
  return found.map((evidence) => {
    const [title, drawn] = [make("p.lede", evidence.title), pageTable(page, evidence, exhibitTable.exhibit.name)];
    return page.onPaper ? headed(title, drawn) : [title, drawn];
  });
}

/** One of the scores that go into an explanation: the neighbours it comes from, and the records behind them. */
function scorePart(page, part, isHeaded, isMain) {
  const most = page.onPaper ? MOST_SHARES_PRINTED : FIRST_SHARES;
  // A line that stands for one other would save nothing.
  const [first, rest] = part.shares.length > most + 1 ? [part.shares.slice(0, most), part.shares.slice(most)] : [part.shares, []];
  return make(
    "div.part-of-score",
    isHeaded && make("h3", part.subject, make("span.aside", ` = ${part.value}`)),
    part.meaning && make("p.lede", part.meaning),
    part.formula && make("p.aside.lede", "Worked out as ", make("code", part.formula), "."),
    part.counting && make("p.lede", part.counting),
    part.reason && make("p.lede", part.reason),
    make("div.shares", first.map((share) => shareLine(page, share)), rest.length > 0 && otherShares(page, rest)),
    !page.onPaper && part.shares.length > 0 && make("div.paging", saveShares(page, part)),
    recordsOfPart(page, part, isMain),
  );
}

const shareBar = (percent, share) => make("span.share.bar", percent, { style: `--bar: ${(100 * share).toFixed(0)}%` });

function shareLine(page, share) {
  const size = shareBar(share.percent, share.share);
  const amount = make("span.count", share.amount);
  if (share.node === null) return make("p.giver", size, make("span.aside", share.via), amount);
  const [other, own] = [nodeLink(data.labels[share.node]), make("bdi.aside", page.label)];
  const sign = make("span.aside", share.way === "both" ? " ↔ " : " → ");
  const ends = !share.way ? [other] : share.way === "out" ? [own, sign, other] : [other, sign, own];
  const route = make("span", ends, make("span.aside", share.way ? ` in ${share.layer}` : ` (${share.via})`));
  if (!share.records || page.onPaper) return make("p.giver", size, route, amount);
  // In a layer that was turned round or has no direction, a record need not run the way of the arrow.
  const sender = share.way === "in" ? share.node : page.place;
  const runsOtherwise = share.records.rows.some((row) => senderOf(row) !== sender);
  const table = () => recordTable(share.records.rows, share.records.count, page.label, runsOtherwise);
  return folded("details.giver", [size, route, amount], () => pageTable(page, table(), data.labels[share.node]));
}

function otherShares(page, shares) {
  const total = shares.reduce((sum, { share }) => sum + share, 0);
  const size = shareBar(total < 0.0005 ? "<0.1%" : `${(100 * total).toFixed(1)}%`, total);
  const words = make("span.aside", shares.every(({ node }) => node !== null) ? counted(shares.length, "other") : "all others");
  if (page.onPaper) return make("p.giver", size, words);
  return folded("details.giver.others", [size, words, make("span.count", "show")], () => shares.map((share) => shareLine(page, share)));
}

function saveShares({ label }, { subject, shares }) {
  const column = (title, cell) => ({ title, cells: shares.map(cell) });
  const columns = () => [
    column("share", ({ share }) => share),
    column(nouns.node, ({ node }) => data.labels[node] ?? null),
    column("how", ({ via }) => via),
    column(nouns.records, ({ count }) => count ?? null),
  ];
  return button("Save these shares for a spreadsheet", () => saveWorkbook(`${label} ${subject} shares`, columns()), ".save");
}

/** All the records behind a score, each once. Paper has them all, but no list twice. */
function recordsOfPart(page, part, isOpen) {
  const rows = part.shares.flatMap((share) => share.records?.rows ?? []);
  if (!rows.length) return null;
  const table = () => recordTable(rows, part.count, page.label, true);
  const title = `The ${countedRecords(part.count)} behind ${part.isComplete ? part.subject : "the shares named here"}`;
  if (!page.onPaper) return folded("details.behind", title, () => pageTable(page, table(), part.subject), isOpen);
  const listed = table();
  const same = page.printed.find(({ ids }) => ids === listed.ids.join());
  page.printed.push({ ids: listed.ids.join(), subject: part.subject });
  if (same) return make("p.aside", `${title}: see under ${same.subject}, which has the same.`);
  return headed(make("h4", title), pageTable(page, listed));
}

/** Whom the node writes to and hears from in one layer. */
function contacts(page, { name, sides }) {
  const drawn = sides.map(({ title, preposition, records, others, named }) => {
    const [recordCount, otherCount, listed] = [records[page.place], others[page.place], named[page.place] ?? []];
    if (!otherCount) return make("div", make("h3", title), make("p.aside", `No one, in ${name}.`));
    const labels = listed.map(([place]) => data.labels[place]);
    const columns = [{ title: nouns.node, cells: labels, nodes: true }, numberColumn(nouns.records, listed.map(([, count]) => count))];
    if (listed.some(([, count, weight]) => weight !== undefined && weight !== count)) columns.push(numberColumn("weight", listed.map(([, , weight]) => weight)));
    const unnamed = otherCount - listed.length;
    return make(
      "div",
      make("h3", title),
      make("p.lede", `${countedRecords(recordCount)} ${preposition} ${countedNodes(otherCount)}, in ${name}.`),
      listed.length > 0 && pageTable(page, { columns }, `${title} in ${name}`, FEW_ROWS),
      unnamed > 0 && make("p.aside", listed.length ? `${counted(unnamed, "more is", "more are")} not listed.` : "This page names none of them."),
    );
  });
  return sides.some(({ others }) => others[page.place]) && make("div.contacts", drawn);
}
