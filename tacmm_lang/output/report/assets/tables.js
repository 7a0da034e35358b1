// Pages, sorts and searches a table. Only one page of it is ever in the document, so its length does not matter.

const FEW_ROWS = 10;
const MOST_ROWS_PRINTED = 100;
const alphabet = new Intl.Collator(undefined, { numeric: true });

/** Brings a table to life, and returns its columns. */
function enliven(holder) {
  const columns = JSON.parse(holder.querySelector("script").textContent);
  const headings = [...holder.querySelectorAll("th")];
  const status = holder.querySelector("[role=status]");
  const pageSize = Number(holder.dataset.page);
  // An entry, such as a chain, may take several rows. It is sorted by its first, and found by any.
  const entryRows = Number(holder.dataset.entryRows);
  const rowsOf = (start) => Array.from({ length: entryRows }, (_, offset) => start + offset);
  const entries = Array.from({ length: columns[0].cells.length / entryRows }, (_, entry) => entry * entryRows);
  let sorted = entries;
  let found = entries;
  let first = 0;
  let haystack = null;

  const search = make("input", { type: "search", placeholder: "Search this table", "aria-label": "Search this table" });
  const previous = button("Previous", () => first > 0 && show(first - pageSize));
  const next = button("Next", () => first + pageSize < found.length && show(first + pageSize));
  if (entries.length > Math.min(FEW_ROWS, pageSize)) holder.prepend(search);
  if (entries.length > pageSize) status.before(previous, next);

  function cell(column, row) {
    const text = column.cells[row];
    if (column.bars) return make("td.number.bar", text, { style: `--bar: ${column.bars[row]}%` });
    return make(`td${column.style}`, column.nodes ? nodeLink(text) : text);
  }

  function show(start, count = pageSize) {
    first = start;
    const shown = found.slice(first, first + count);
    const line = (row) => make(row % entryRows ? "tr.continued" : "tr", columns.map((column) => cell(column, row)));
    holder.querySelector("tbody").replaceChildren(...shown.flatMap(rowsOf).map(line));
    const range = `${grouped(first + 1)} to ${grouped(first + shown.length)} of ${grouped(found.length)}`;
    const matching = found === sorted ? "" : ` that match “${search.value.trim()}”`;
    status.textContent = shown.length === entries.length ? "" : shown.length ? range + matching : "Nothing matches";
    // A button that is really disabled would drop the keyboard's focus.
    previous.ariaDisabled = first === 0;
    next.ariaDisabled = first + pageSize >= found.length;
  }

  function filter() {
    const wanted = searchable(search.value.trim());
    if (wanted && !haystack) {
      const texts = columns.filter((column) => !column.order);
      const words = (row) => texts.map((column) => column.cells[row]).join("\n");
      haystack = entries.map((start) => searchable(rowsOf(start).map(words).join("\n")));
    }
    found = wanted ? sorted.filter((start) => haystack[start / entryRows].includes(wanted)) : sorted;
    show(0);
  }

  function sortBy(index) {
    const { cells, order } = columns[index];
    const before = headings[index].ariaSort;
    const isScore = order && !/^(rank|#|line)/.test(headings[index].textContent);
    const falling = before ? before === "ascending" : isScore;
    const sign = falling ? -1 : 1;
    const byNumber = (a, b) => (order[a] < 0) - (order[b] < 0) || sign * (order[a] - order[b]);
    sorted = [...entries].sort(order ? byNumber : (a, b) => sign * alphabet.compare(cells[a], cells[b]));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[index].ariaSort = falling ? "descending" : "ascending";
    filter();
  }

  if (entries.length > 1) {
    headings.forEach((heading, index) => heading.replaceChildren(button(heading.textContent, () => sortBy(index))));
  }
  if (headings[0].textContent === "rank") headings[0].ariaSort = "ascending";
  search.oninput = filter;
  // Paper has no Next button, so a table of moderate length is printed whole.
  addEventListener("beforeprint", () => {
    if (found.length * entryRows > MOST_ROWS_PRINTED) return;
    const inView = first;
    show(0, found.length);
    addEventListener("afterprint", () => show(inView), { once: true });
  });
  show(0);
  return columns;
}
