// Draws single records, and a node's activity over time.

const MORE_RECORDS = 50;
/** A row is at least this many records high, so that a single one does not tower. */
const LEAST_SCALE = 5;
const THINNEST_BAR = 2;
const SVG = "http://www.w3.org/2000/svg";

/** A table of records that starts with a few and grows on request. `listing.rows` index the pool in `data.records`. */
function recordTable(data, listing, atFirst, withEnds) {
  const { texts, rows: pool } = data.records;
  const records = listing.rows.map((row) => {
    const [time, source, target, moreTargets, file, line, [topic, subject], cells] = pool[row];
    const spelt = cells.map(([column, text]) => `${texts[column]}: ${texts[text]}`);
    // Only a copy is worth a remark.
    const particulars = spelt.filter((cell) => cell.toLowerCase() !== "field: to");
    if (moreTargets && !withEnds) particulars.push(`${grouped(moreTargets + 1)} recipients`);
    const others = particulars.join(" · ");
    const ends = `${texts[source]} → ${texts[target]}${moreTargets ? ` and ${grouped(moreTargets)} more` : ""}`;
    return { time, ends, place: texts[file], line, topic: texts[topic], subject: texts[subject] ?? "", others };
  });
  const topics = [...new Set(records.filter((record) => record.subject).map((record) => record.topic))];
  const columns = [
    records.some((record) => record.time) && ["date", (record) => make("td.whole", record.time || "no date")],
    withEnds && ["from and to", (record) => make("td.ends", record.ends)],
    records.some((record) => record.subject || record.others) && [
      topics.join(" / ") || "details",
      (record) => make("td", make("bdi", record.subject), record.others && [" ", make("bdi.particulars", record.others)]),
    ],
    records.some((record) => record.place) && ["where to find it", (record) => make("td.place", record.place, record.line ? `, line\u00a0${record.line}` : "")],
  ].filter(Boolean);

  const body = make("tbody");
  const status = make("span.aside", { role: "status" });
  const more = button("Show more", () => grow(MORE_RECORDS));
  function grow(count) {
    const added = records.slice(body.rows.length, body.rows.length + count);
    body.append(...added.map((record) => make("tr", columns.map(([, cell]) => cell(record)))));
    const shown = body.rows.length;
    more.ariaDisabled = shown === records.length;
    const held = records.length < listing.count ? ` This report holds the latest ${grouped(records.length)}.` : "";
    status.textContent = `${shown < listing.count ? grouped(shown) : "All"} of ${grouped(listing.count)} shown.${held}`;
  }
  grow(atFirst);
  const head = make("thead", make("tr", columns.map(([title]) => make("th", title, { scope: "col" }))));
  const paging = listing.count > atFirst && make("div.paging", records.length > atFirst && more, status);
  return make("div.records", make("div.scrolls", make("table", head, body)), paging);
}

function mark(kind, style, attributes, tip) {
  const element = document.createElementNS(SVG, kind);
  for (const [key, value] of Object.entries({ class: style, ...attributes })) element.setAttribute(key, value);
  if (tip) element.appendChild(mark("title", "", {})).textContent = tip;
  return element;
}

/** A row of bars for each layer: what the node sent stands above the line, and what it received hangs below. */
function activityFigure(data, activity, remark) {
  const { unit, periods, ticks } = data.calendar;
  const step = 100 / periods.length;
  const rows = activity.flatMap(({ layer, sent, received, strays }) => {
    const tallest = (bars) => Math.max(0, ...bars.map(([, count]) => count));
    const filled = tallest(sent) + tallest(received ?? []);
    const height = Math.max(filled, LEAST_SCALE);
    const base = (100 * (tallest(sent) + (height - filled) / 2)) / height;
    const bar = (style, word) => ([period, count]) => {
      const size = Math.max((100 * count) / height, THINNEST_BAR);
      const place = { x: `${(period + 0.08) * step}%`, y: `${style === "sent" ? base - size : base}%` };
      const tip = `${periods[period]}: ${grouped(count)} ${word}`;
      return mark("rect", style, { ...place, width: `${0.84 * step}%`, height: `${size}%` }, tip);
    };
    const drawing = mark("svg", "", { "aria-hidden": "true" });
    drawing.append(
      ...ticks.map(([x]) => mark("line", "rule", { x1: x, x2: x, y2: "100%" })),
      mark("line", "base", { x2: "100%", y1: `${base}%`, y2: `${base}%` }),
      ...sent.map(bar("sent", received ? "sent" : "in all")),
      ...(received ?? []).map(bar("received", "received")),
    );
    const reading = (bars, word) => {
      const total = bars.reduce((sum, [, count]) => sum + count, 0);
      return total > 0 && make("div", `${grouped(total)} ${word}, peak ${grouped(tallest(bars))}`);
    };
    const readings = received ? [reading(sent, "sent"), reading(received, "received")] : [reading(sent, "in all")];
    if (strays) readings.push(make("div", `${grouped(strays)} undated or outside`));
    return [make("div.name", layer), make("div.track", drawing), make("div.reading", readings)];
  });
  const axis = make("div.ticks", ticks.map(([x, text]) => make("span", text, { style: `left: ${x}` })));
  const key = (word) => make("span.key", make(`i.${word}`), word);
  const keys = activity.some((row) => row.received) ? [key("sent"), key("received")] : [];
  const caption = make("figcaption", make("b", `Records in each ${unit}`), keys);
  return make("figure.activity", caption, make("div.strips", rows, axis), make("p.aside", remark));
}
