// Draws, pages, sorts, searches, saves and prints a table. Only one page of it is ever in the document.
//
// A table has `columns`, and may have:
//   entryRows     how many rows make one entry, as a chain's records do
//   count         how many entries there are, if the report holds only some
//   listsRecords  each row is a single record
//   isFixed       its rows are not sorted or searched
//   evidence      for each row, null or the table of the records behind it, with a `title`
//   uncut         the same table with the rows that `top` left out; all of them if that `isWhole`
// A column has a `title` and `cells`, and may have:
//   style, bars, asides  how its cells are drawn, and small print beside them
//   nodes, lists         each cell is a label, or stands for a list of them
//   values               numbers to sort by; with `isNumeric` they are also what is saved
//   saved                texts to sort by and to save, in place of the cells
//   only                 "drawn" or "saved"

const FEW_ROWS = 10;
const MOST_ENTRIES_PRINTED = 100;
const MOST_ROWS_KEPT_TOGETHER = 25;
const FEW_NAMES = 4;
const alphabet = new Intl.Collator(undefined, { numeric: true });
/** For each table on the page, the function that draws it for paper. */
const paperCopies = new WeakMap();

const entryRowsOf = (table) => table.entryRows ?? 1;
const entriesOf = (table) => range(table.columns[0].cells.length / entryRowsOf(table));
const rowsOf = (table, entry) => range(entryRowsOf(table)).map((offset) => entry * entryRowsOf(table) + offset);
const drawnColumns = (table) => table.columns.filter((column) => column.only !== "saved");

/** A table for the screen. `name` is that of the file that it is saved as. */
function liveTable(first, name, pageSize) {
  const holder = make("div.live");
  const swap = (table) => {
    holder.replaceChildren(...tableWithControls(holder, table, name, pageSize, table === first ? opener : closer));
  };
  const swapAndFocus = (table) => {
    swap(table);
    holder.querySelector(".swap").focus();
  };
  const held = first.uncut && entriesOf(first.uncut).length;
  const opener = held && button(`Show ${first.uncut.isWhole ? "all " : "the first "}${grouped(held)}`, () => swapAndFocus(first.uncut), ".swap");
  const closer = held && button(`Show only ${grouped(entriesOf(first).length)}`, () => swapAndFocus(first), ".swap");
  swap(first);
  return holder;
}

function tableWithControls(holder, table, name, pageSize, swapper) {
  const entries = entriesOf(table);
  const columns = drawnColumns(table);
  const opened = new Set();
  let [sorted, found, first, haystack] = [entries, entries, 0, null];

  const frame = tableFrame(table);
  const headings = [...frame.querySelectorAll("th")].slice(0, columns.length);
  const search = make("input", { type: "search", placeholder: "Search this table", "aria-label": "Search this table" });
  const status = make("span.aside", { role: "status" });
  const previous = button("Previous", () => first > 0 && show(first - pageSize));
  const next = button("Next", () => first + pageSize < found.length && show(first + pageSize));
  const save = button("", () => found.length && saveWorkbook(name, savedColumns(table, found)), ".save");

  function linesOf(entry) {
    const lines = rowsOf(table, entry).map((row) => tableRow(table, row, FEW_NAMES));
    const evidence = table.evidence?.[entry];
    if (table.evidence) lines[0].append(make("td.whole", evidence && evidenceToggle(entry, evidence, lines.at(-1))));
    return opened.has(entry) ? [...lines, evidenceRow(entry, evidence)] : lines;
  }

  function evidenceToggle(entry, evidence, lastLine) {
    const flip = () => {
      if (opened.delete(entry)) lastLine.nextSibling.remove();
      else lastLine.after(evidenceRow(entry, evidence)), opened.add(entry);
      toggle.setAttribute("aria-expanded", opened.has(entry));
    };
    const toggle = button(`Show ${grouped(evidence.count)}`, flip, ".toggle");
    toggle.setAttribute("aria-expanded", opened.has(entry));
    return toggle;
  }

  function evidenceRow(entry, evidence) {
    const content = make("div.opened", make("p", evidence.title), liveTable(evidence, `${name} row ${entry + 1}`, FEW_ROWS));
    return make("tr.evidence", make("td", content, { colspan: columns.length + 1 }));
  }

  function show(start) {
    first = start;
    const shown = found.slice(first, first + pageSize);
    frame.querySelector("tbody").replaceChildren(...shown.flatMap(linesOf));
    const places = `${grouped(first + 1)} to ${grouped(first + shown.length)} of ${grouped(found.length)}`;
    const matching = found === sorted ? "" : ` that match “${search.value.trim()}”`;
    const isPlain = shown.length === entries.length && !matching;
    const words = [isPlain ? "" : shown.length ? `${places}${matching}.` : "Nothing matches.", whatIsLacking(table)];
    status.textContent = words.join(" ").trim();
    save.textContent = `Save ${matching ? "these " : ""}for a spreadsheet`;
    // A button that is really disabled would drop the keyboard's focus.
    previous.setAttribute("aria-disabled", first === 0);
    next.setAttribute("aria-disabled", first + pageSize >= found.length);
    save.setAttribute("aria-disabled", !found.length);
  }

  function filter() {
    const words = searchWords(search.value);
    if (words.length) haystack ??= entries.map((entry) => searchable(entryText(table, entry)));
    found = words.length ? sorted.filter((entry) => words.every((word) => haystack[entry].includes(word))) : sorted;
    show(0);
  }

  function sortBy(index) {
    const before = headings[index].getAttribute("aria-sort");
    const isScore = columns[index].values && !/^(rank|#|line)/.test(columns[index].title);
    const falling = before ? before === "ascending" : isScore;
    sorted = [...entries].sort(comparer(columns[index], entryRowsOf(table), falling ? -1 : 1));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[index].setAttribute("aria-sort", falling ? "descending" : "ascending");
    filter();
  }

  if (entries.length > 1 && !table.isFixed) {
    headings.forEach((heading, index) => heading.replaceChildren(button(heading.textContent, () => sortBy(index))));
  }
  if (columns[0].title === "rank") headings[0].setAttribute("aria-sort", "ascending");
  search.oninput = filter;
  paperCopies.set(holder, () => {
    // Paper cannot be opened later, so it gets the records that `top` left out, and those of a first row with no page.
    if (table.listsRecords && table.uncut && found === entries) return paperTable(table.uncut);
    const behind = (opened.size || table.ranking ? [...opened] : found.slice(0, 1)).map((entry) => table.evidence?.[entry]);
    const matching = found === sorted ? "" : ` that match “${search.value.trim()}”`;
    return make("div", paperTable(table, found, matching), behind.filter(Boolean).map((each) => headed(make("p.lede", each.title), paperTable(each))));
  });
  show(0);
  const paging = make("div.paging", entries.length > pageSize && [previous, next], swapper || null, status, save);
  const isLong = entries.length > Math.min(FEW_ROWS, pageSize) && !table.isFixed;
  return [...(isLong ? [search] : []), sidewaysSign(frame), frame, paging];
}

/** Says how many entries a table lacks. */
function whatIsLacking(table) {
  const held = entriesOf(table).length;
  if (table.uncut?.isWhole) return `${grouped(held)} of ${grouped(entriesOf(table.uncut).length)} shown.`;
  const all = table.ranking?.keys === 2 ? ` of ${grouped(table.ranking.among)}` : "";
  if (table.uncut) return `The first ${grouped(held)}${all} shown.`;
  if (table.isWhole === false) return `This report holds only the first ${grouped(held)}${all}.`;
  if (!(table.count > held)) return "";
  return `This report holds ${table.keepsLatest ? "the latest " : ""}${grouped(held)} of all ${grouped(table.count)}.`;
}

/** A table for paper, which has no Next button. It says what it leaves out. */
function paperTable(table, entries = entriesOf(table), matching = "", most = MOST_ENTRIES_PRINTED) {
  const rows = entries.slice(0, most).flatMap((entry) => rowsOf(table, entry));
  const frame = tableFrame({ ...table, evidence: null });
  frame.querySelector("tbody").append(...rows.map((row) => tableRow(table, row, Infinity)));
  const cut = entries.length > most && `The first ${most} of ${grouped(entries.length)}${matching} are printed. The report's file has the rest.`;
  const words = [cut || (matching && `Only those${matching} are printed.`), whatIsLacking(table)].join(" ").trim();
  return make(rows.length <= MOST_ROWS_KEPT_TOGETHER ? "div.together" : "div", frame, words && make("p.aside", words));
}

/** Puts a heading inside a table for paper, since Firefox would leave one behind at the foot of a page. */
function headed(heading, drawn) {
  drawn.prepend(heading);
  return drawn;
}

function tableFrame(table) {
  const titles = drawnColumns(table).map(({ title, style }) => make(`th${style ?? ""}`, title, { scope: "col" }));
  if (table.evidence) titles.push(make("th", "behind it", { scope: "col" }));
  const styles = `${table.listsRecords ? ".records" : ""}${table.isCrowded ? ".crowded" : ""}${table.evidence ? ".wide" : ""}`;
  return make(`div.scrolls${styles}`, make("table", make("thead", make("tr", titles)), make("tbody")));
}

function tableRow(table, row, mostNames) {
  const cells = drawnColumns(table).map((column) => {
    const text = column.cells[row];
    if (column.bars) return make("td.number.bar", text, { style: `--bar: ${column.bars[row]}%` });
    const content = column.lists ? nameList(column.lists[row], mostNames) : column.nodes && text ? nodeLink(text) : text || null;
    const aside = column.asides?.[row] && [" ", make("bdi.aside", column.asides[row])];
    return make(`td${column.style ?? ""}`, content, aside || null, { "data-title": column.title });
  });
  return make(row % entryRowsOf(table) ? "tr.continued" : "tr", cells);
}

function nameList(labels, most) {
  const links = (some) => separated(some.map(nodeLink), ", ");
  if (labels.length <= most) return links(labels);
  const more = button(`${grouped(labels.length - most + 1)} more`, () => list.replaceChildren(...links(labels)), ".toggle");
  const list = make("span", links(labels.slice(0, most - 1)), " and ", more);
  return list;
}

/** A line that shows only while some columns of a table lie outside the window. */
function sidewaysSign(frame) {
  const sign = make("p.aside.sideways", "Scroll sideways for more columns →", { hidden: "" });
  const check = () => requestAnimationFrame(() => (sign.hidden = frame.scrollWidth <= frame.clientWidth + 1));
  const watcher = new ResizeObserver(check);
  [frame, frame.firstChild].forEach((each) => watcher.observe(each));
  return sign;
}

function entryText(table, entry) {
  const texts = (row) => table.columns.map(({ cells, lists, saved, asides }) => [lists?.[row] ?? cells[row], saved?.[row], asides?.[row]]);
  return rowsOf(table, entry).map(texts).flat(Infinity).join("\n");
}

/** Compares entries by their first row. Missing numbers come last either way. */
function comparer({ cells, saved, values }, entryRows, sign) {
  const keys = values ?? saved ?? cells;
  const compare = values ? (a, b) => (a === null) - (b === null) || sign * (a - b) : (a, b) => sign * alphabet.compare(a, b);
  return (a, b) => compare(keys[a * entryRows], keys[b * entryRows]);
}

function savedColumns(table, entries) {
  const rows = entries.flatMap((entry) => rowsOf(table, entry));
  const cell = ({ cells, lists, saved, values, isNumeric }, row) =>
    isNumeric ? values[row] : (lists?.[row].join("; ") ?? (saved ?? cells)[row]);
  const columns = table.columns.filter((column) => column.only !== "drawn");
  return columns.map((column) => ({ title: column.title, cells: rows.map((row) => cell(column, row)) }));
}

/** A column of numbers, of which any may be null. */
function numberColumn(title, values, only) {
  const cells = values.map((value) => (value === null ? "" : grouped(value)));
  return { title, cells, values, isNumeric: true, style: ".number", only };
}
