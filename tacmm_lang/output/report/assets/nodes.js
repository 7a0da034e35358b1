// Draws a node's page from the data that the report holds. The Python package `nodes` gathers that data.

const ON_SCREEN = { openShares: 1, records: 5, latest: 10 };
const IN_PRINT = { openShares: 3, records: 8, latest: 0 };
const MOST_PERIODS_NAMED = 12;
const ABOUT_SHARES = "A share need not follow the number of records: some scores also weigh who is at the other end.";
const WHY_BRIEF =
  "To keep this file small, only its first nodes have their shares, activity and records. " +
  "For this one, add an explain statement that names it to the scenario, and make the report again.";

/** `tables` are the report's ranked tables. Returns null if the report has no page for this label. */
function nodePage(data, tables, label, extent) {
  const place = data.labels.indexOf(label);
  if (place < 0) return null;
  const detail = data.details[place];
  const attributes = data.attributes.filter(({ cells }) => cells[place] !== null);
  const header = make(
    "header",
    make("p.eyebrow", data.question),
    make("h1", label, { tabindex: -1 }),
    make("p.aside", attributes.map(({ name, cells }) => `${name}: ${cells[place]}`).join(" · ")),
  );
  const topic = (title, ...content) => make("section", make("h2", title), ...content);
  const page = make("article.node-page", header);
  const warnings = data.warnings.map((text) => make("div.remark.warning", make("p", make("b", "Warning: "), text)));
  if (data.scores.length) page.append(topic("Ranks", standings(data, tables, label, place), ...warnings));
  if (detail?.activity.length) {
    const { periods, unit } = data.calendar;
    const caption = `From ${periods[0]} to ${periods.at(-1)}. Each row has its own scale. A peak is the most in one ${unit}.`;
    page.append(topic("Activity over time", activityFigure(data, detail.activity, caption)));
  } else {
    page.append(topic("Links", links(data, place)));
  }
  detail?.explanations.forEach(({ subject, parts }, order) => {
    // Only the main score starts with records in view, so that the page stays short.
    const own = order ? { ...extent, openShares: 0 } : extent;
    const drawn = parts.map((part) => scorePart(data, label, part, part.subject !== subject, own));
    const hasShares = parts.some((part) => part.shares.length > 1);
    page.append(topic(`What makes up ${subject}`, ...drawn, !order && hasShares && make("p.aside", ABOUT_SHARES)));
  });
  if (detail?.latest && extent.latest) {
    page.append(topic("Latest records", recordTable(data, detail.latest, extent.latest, true)));
  }
  if (!detail) page.append(make("div.remark", make("p", WHY_BRIEF)));
  page.append(make("p.aside", detail && `${data.zones} `, make("span.on-screen", "A rank is a lead, not proof.")));
  return page;
}

/** Each score with its rank among all nodes, and beside it any other rank that a table gives the node. */
function standings(data, tables, label, place) {
  const rows = data.scores.map(({ name, values, ranks, ties, among }) => {
    const tie = ties[place] ? `, level with ${counted(ties[place], "other")}` : "";
    const overall = ranks[place] ? `${grouped(ranks[place])} of all ${grouped(among)}${tie}` : "not ranked";
    const lines = tables.filter((table) => table.score === name).flatMap((table) => inTable(table, label, among));
    const cell = make("td", make("div", overall), lines);
    return make("tr", make("td", name), make("td.number", values[place]), cell);
  });
  const titles = [make("th", "score"), make("th.number", "value"), make("th", "rank")];
  return make("div.scrolls.wide.standings", make("table", make("thead", make("tr", titles)), make("tbody", rows)));
}

function inTable({ columns, keys, among, range, exhibit }, label, all) {
  const rows = columns[keys - 1].cells.flatMap((cell, row) => (cell === label ? [row] : []));
  const rank = (row) => columns[keys - 2].cells[row];
  const link = make("a", exhibit.name, { href: `#${exhibit.id}` });
  if (!rows.length) return [];
  if (keys > 2) {
    const named = rows.slice(0, MOST_PERIODS_NAMED).map((row) => `rank ${rank(row)} in ${columns[0].cells[row]}`);
    const more = rows.length > named.length ? `, and ${grouped(rows.length - named.length)} more` : "";
    return [make("div.aside", `${named.join(", ")}${more} (`, link, ")")];
  }
  const spread = range === null ? "" : `rank ${columns[range].cells[rows[0]]} in 9 of 10 resamples`;
  if (among === all) return spread ? [make("div.aside", `${spread} (`, link, ")")] : [];
  return [make("div", `${rank(rows[0])} of the ${grouped(among)} ranked in `, link, spread && make("span.aside", `; ${spread}`))];
}

/** One of the scores that go into an explanation, with the neighbours it comes from. */
function scorePart(data, label, part, isHeaded, extent) {
  const open = data.calendar ? part.shares.filter((share) => share.records).slice(0, extent.openShares) : [];
  return make(
    "div",
    isHeaded && make("h3", part.subject, make("span.aside", ` = ${part.value}`)),
    part.meaning && make("p.lede", part.meaning),
    part.formula && make("p.aside.lede", "Worked out as ", make("code", part.formula), "."),
    part.reason && make("p.lede", part.reason),
    part.shares.map((share) => giver(data, label, share, open.includes(share), extent)),
  );
}

function giver(data, label, share, isOpen, extent) {
  const size = make("span.share.bar", share.percent, { style: `--bar: ${share.bar}%` });
  if (share.node === null) return make("p.giver", size, make("span.aside", share.via));
  const [other, own] = [nodeLink(share.node), make("bdi.aside", label)];
  const sign = make("span.aside", share.way === "both" ? " ↔ " : " → ");
  const ends = !share.way ? [other] : share.way === "out" ? [own, sign, other] : [other, sign, own];
  const route = make("span", ends, make("span.aside", share.way ? ` in ${share.layer}` : ` (${share.via})`));
  const amount = make("span.count", share.amount);
  if (!share.records) return make("p.giver", size, route, amount);
  const details = make("details.giver", make("summary", size, route, amount));
  const fill = () => {
    if (details.children.length === 1) details.append(recordTable(data, share.records, extent.records, share.way === "both"));
  };
  details.ontoggle = fill;
  if (isOpen) {
    details.open = true;
    fill();
  }
  return details;
}

function links(data, place) {
  const lines = data.layers.flatMap(({ name, outward, inward }) => {
    const [out, into] = [outward[place], inward?.[place]];
    const text = inward ? `to ${counted(out, "node")}, from ${grouped(into)}` : `with ${counted(out, "node")}`;
    return out || into ? [make("dt", name), make("dd", text)] : [];
  });
  return lines.length ? make("dl", lines) : make("p.aside", "It has no link in the layers that this report counts.");
}
