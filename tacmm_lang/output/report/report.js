"use strict";
// Only one page of a table is ever in the document, so its length does not matter.

const alphabet = new Intl.Collator(undefined, { numeric: true });
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const make = (name, properties) => Object.assign(document.createElement(name), properties);

function enliven(holder) {
  const columns = JSON.parse(holder.querySelector("script").textContent);
  const headings = [...holder.querySelectorAll("th")];
  const pageSize = Number(holder.dataset.page);
  const everyRow = columns[0].cells.map((_, row) => row);
  let sorted = everyRow;
  let found = everyRow;
  let first = 0;
  let haystack = null;

  const search = make("input", { type: "search", placeholder: "Search", ariaLabel: "Search this table" });
  const previous = make("button", { textContent: "Previous", onclick: () => show(first - pageSize) });
  const next = make("button", { textContent: "Next", onclick: () => show(first + pageSize) });
  const status = make("span", { className: "aside", role: "status" });
  const controls = make("div", { className: "controls" });
  controls.append(search, ...(everyRow.length > pageSize ? [previous, next] : []), status);
  holder.prepend(controls);

  function cell(column, row) {
    const element = make("td", { textContent: column.cells[row], className: column.order ? "number" : "" });
    if (column.bars) {
      element.classList.add("bar");
      element.style.setProperty("--bar", `${column.bars[row]}%`);
    }
    return element;
  }

  function show(start) {
    first = start;
    const rows = found.slice(first, first + pageSize);
    holder.querySelector("tbody").replaceChildren(...rows.map((row) => {
      const line = make("tr");
      line.append(...columns.map((column) => cell(column, row)));
      return line;
    }));
    const [from, to, total] = [first + 1, first + rows.length, found.length].map((n) => n.toLocaleString("en"));
    status.textContent = rows.length ? `${from} to ${to} of ${total}` : "Nothing matches";
    previous.disabled = first === 0;
    next.disabled = first + pageSize >= found.length;
  }

  function filter() {
    const wanted = searchable(search.value.trim());
    if (wanted && !haystack) {
      const texts = columns.filter((column) => !column.order);
      haystack = everyRow.map((row) => searchable(texts.map((column) => column.cells[row]).join("\n")));
    }
    found = wanted ? sorted.filter((row) => haystack[row].includes(wanted)) : sorted;
    show(0);
  }

  function sortBy(index) {
    const { cells, order } = columns[index];
    const before = headings[index].ariaSort;
    const isScore = order && headings[index].textContent !== "rank";
    const falling = before ? before === "ascending" : isScore;
    const sign = falling ? -1 : 1;
    const byNumber = (a, b) => (order[a] < 0) - (order[b] < 0) || sign * (order[a] - order[b]);
    sorted = [...everyRow].sort(order ? byNumber : (a, b) => sign * alphabet.compare(cells[a], cells[b]));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[index].ariaSort = falling ? "descending" : "ascending";
    filter();
  }

  headings.forEach((heading, index) => {
    heading.replaceChildren(make("button", { textContent: heading.textContent, onclick: () => sortBy(index) }));
  });
  if (headings[0].textContent === "rank") headings[0].ariaSort = "ascending";
  search.oninput = filter;
  show(0);
}

document.querySelectorAll(".live").forEach(enliven);
