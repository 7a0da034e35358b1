// Makes a table of the single records that a node's page lists.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/**
 * `rows` are places in `data.records`, each one edge of a record. A record stands once, with all of those ends.
 * `own` is the label of the page. Without `withEnds`, the line above the table has named both ends already.
 */
function recordTable(rows, count, own, withEnds) {
  const records = mergedRecords(rows);
  const each = (spell) => records.map(spell);
  const has = (test) => records.some(test);
  const names = [...new Set(records.flatMap(({ cells }) => [...cells.keys()]))];
  const cell = (record, name) => [...(record.cells.get(name) ?? [])].join("; ");
  const end = (title, key) => {
    const lists = each((record) => [...record[key]]);
    const tells = withEnds && lists.flat().some((label) => label !== own);
    return { title, cells: lists.map((labels) => labels.join(", ")), lists, style: ".ends", only: tells ? undefined : "saved" };
  };
  const particulars = (record) => {
    const spelt = [...record.cells.keys()].filter((name) => name !== record.topic).map((name) => `${name}: ${cell(record, name)}`);
    // Only a copy is worth a remark.
    const telling = spelt.filter((text) => text.toLowerCase() !== "field: to");
    if (record.isWeighted) telling.push(`weight: ${grouped(record.weight)}`);
    if (record.recipients > record.targets.size) telling.push(`${grouped(record.recipients)} recipients in all`);
    return telling.join(" · ");
  };
  const topics = [...new Set(each((record) => record.cells.has(record.topic) && record.topic).filter(Boolean))];
  const asides = each(particulars);
  const place = ({ file, line }) => (line ? `${file}, line\u00a0${line}` : file);
  const columns = [
    has(({ time }) => time) && { title: "date", cells: each(({ time }) => timeText(time)), saved: each(({ time }) => time), style: ".whole" },
    end("from", "sources"),
    end("to", "targets"),
    (topics.length || asides.some(Boolean)) && {
      title: topics.join(" / ") || "details",
      cells: each((record) => cell(record, record.topic)),
      asides,
      style: ".long",
      only: "drawn",
    },
    has(({ file }) => file) && { title: "where to find it", cells: each(place), style: ".place", only: "drawn" },
    has(({ recipients }) => recipients > 1) && numberColumn("recipients in all", each(({ recipients }) => recipients), "saved"),
    ...names.map((title) => ({ title, cells: each((record) => cell(record, title)), only: "saved" })),
    has(({ isWeighted }) => isWeighted) && numberColumn("weight", each(({ weight }) => weight), "saved"),
    has(({ file }) => file) && { title: "file", cells: each(({ file }) => file), only: "saved" },
    has(({ line }) => line) && numberColumn("line", each(({ line }) => line || null), "saved"),
  ].filter(Boolean);
  if (columns.every(({ only }) => only === "saved")) columns.forEach((column) => delete column.only);
  return { columns, count, listsRecords: true, keepsLatest: true, ids: each(({ id }) => id) };
}

const senderOf = (row) => data.records.rows[row][2];

function mergedRecords(rows) {
  const { texts, rows: pool } = data.records;
  const records = new Map();
  for (const [id, time, source, target, recipients, weight, file, line, topic, cells] of rows.map((row) => pool[row])) {
    const ends = { sources: new Set(), targets: new Set() };
    if (!records.has(id)) records.set(id, { id, time, recipients, line, file: texts[file], topic: texts[topic], ...ends, weight: 0, cells: new Map() });
    const record = records.get(id);
    const [from, to] = [data.labels[source], data.labels[target]];
    // One edge may come again from another layer, or the other way round.
    if (record.sources.has(from) && record.targets.has(to)) continue;
    record.sources.add(from);
    record.targets.add(to);
    record.weight += weight;
    record.isWeighted ||= weight !== 1;
    for (const [name, text] of cells) record.cells.set(texts[name], (record.cells.get(texts[name]) ?? new Set()).add(texts[text]));
  }
  return [...records.values()].sort((a, b) => (a.time > b.time) - (a.time < b.time) || a.id - b.id);
}

/** Spells an ISO time as `3 Mar 2024, 14:30`, which nobody reads with day and month swapped. */
function timeText(time) {
  if (!time) return "no date";
  const [year, month, day, clock] = time.split(/[- ]/);
  return `${Number(day)} ${MONTHS[month - 1]} ${year}${clock ? `, ${clock.slice(0, 5)}` : ""}`;
}
