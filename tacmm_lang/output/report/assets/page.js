// Starts the report: its tables, the search for a name, the way between the case and a node's page, and printing.

const FEW_MATCHES = 8;
const MOST_MATCHES = 500;
const caseTitle = document.title;

const exhibitTables = [...document.querySelectorAll("[data-table]")].flatMap((plain) => {
  const table = JSON.parse(plain.querySelector("script").textContent);
  const section = plain.closest(".exhibit");
  const exhibit = section && { id: section.id, name: section.dataset.name };
  plain.replaceWith(liveTable(table, exhibit?.name ?? plain.dataset.table, table.pageSize));
  return exhibit ? [{ ...table, exhibit }] : [];
});

// A visit is one entry of the browser's history. It keeps its page as the reader left it, for Back and Forward.
const visits = new Map();
let visit = null;
let lastOnCase = null;
let isLeavingByLink = false;

function labelInAddress() {
  try {
    return location.hash.startsWith("#node=") ? decodeURIComponent(location.hash.slice("#node=".length)) : null;
  } catch {
    return "";
  }
}

function notePlace() {
  Object.assign(visit, { top: scrollY, focus: document.activeElement });
}

function followAddress() {
  // After a link, the browser may have scrolled already, and the click has noted the place.
  if (visit && !isLeavingByLink) notePlace();
  isLeavingByLink = false;
  const [before, label] = [visit, labelInAddress()];
  visit = visits.get(history.state?.visit);
  if (visit?.hash !== location.hash) visit = newVisit(label, before);
  byId("case").hidden = label !== null;
  byId("open-page").replaceChildren(...(visit.content ?? []));
  document.title = label === null ? caseTitle : `${label} · ${caseTitle}`;
  if (label === null) lastOnCase = visit;
  const target = label === null ? (byId(location.hash.slice(1)) ?? byId("case")) : byId("open-page").querySelector("h1");
  if (before) (visit.focus ?? target).focus({ preventScroll: true });
  if (visit.top === undefined && label === null && location.hash.length > 1) target.scrollIntoView();
  else scrollTo(0, visit.top ?? 0);
}

function newVisit(label, before) {
  const id = `${performance.timeOrigin} ${visits.size}`;
  const made = { label, hash: location.hash };
  history.replaceState({ visit: id }, "");
  visits.set(id, made);
  if (label !== null) {
    const missing = () => make("article", make("h1", "This report has no page for that name", { tabindex: -1 }), make("p", whoIsLeftOut()));
    const toReport = make("a", "← Back to the report", { href: lastOnCase?.hash || "#" });
    const toPerson = before?.label && button(`← Back to ${before.label}`, () => history.back(), ".toggle");
    made.content = [make("p.back", toReport, toPerson || null), nodePage(exhibitTables, label, false) ?? missing()];
  } else if (before && before.label !== null && lastOnCase?.hash === location.hash) {
    Object.assign(made, { top: lastOnCase.top, focus: lastOnCase.focus });
  }
  return made;
}

function whoIsLeftOut() {
  const others = data.nodeCount - data.labels.length;
  const ids = data.hidesAliases ? " This copy finds names, but no addresses or other ids." : "";
  if (!others) return `All ${countedNodes(data.nodeCount)} in the data have a page.${ids}`;
  return `This report leaves out ${grouped(others)} of the ${countedNodes(data.nodeCount)} in the data.${ids}`;
}

/** The places of the labels that hold every word of a query, in a name or in an address. Whole matches come first. */
function findNames(query, haystack) {
  const [words, whole] = [searchWords(query), searchable(query.trim())];
  // A telephone number may be typed with spaces, and with the 0 that stands for its country.
  const digits = /^[\d\s()+.-]{5,}$/.test(query) && query.replace(/\D/g, "").replace(/^0+/, "");
  const matches = (text) => (digits && text.includes(digits)) || words.every((word) => text.includes(word));
  const found = words.length ? range(haystack.length).filter((place) => matches(haystack[place])) : [];
  const isWhole = (place) => haystack[place].split("\n").includes(whole);
  return [...new Set([...found.filter(isWhole), ...found])];
}

function nameFinder() {
  const prompt = Object.keys(data.aliases).length ? "Find a name or address" : "Find a name";
  const input = make("input", { type: "search", placeholder: prompt, "aria-label": prompt });
  const list = make("ul.matches", { "aria-live": "polite" });
  let haystack = null;
  const show = (most) => {
    haystack ??= data.labels.map((label, place) => searchable([label, ...(data.aliases[place] ?? [])].join("\n")));
    const found = findNames(input.value, haystack);
    list.replaceChildren(...found.slice(0, most).map((place) => make("li", nodeLink(data.labels[place]))));
    const more = `${grouped(found.length - most)} more`;
    if (found.length > most) list.append(make("li.aside", most < MOST_MATCHES ? button(more, () => show(MOST_MATCHES), ".toggle") : more));
    if (input.value.trim() && !found.length) list.append(make("li.aside", `No page matches. ${whoIsLeftOut()}`));
  };
  input.oninput = () => show(FEW_MATCHES);
  input.onkeydown = (event) => {
    if (event.key === "Enter") list.querySelector("a")?.click();
  };
  return make("search", input, list);
}

/** Paper gets its own copy of each table and of the open page, so that the screen stays as the reader has it. */
function preparePaper() {
  clearPaper();
  const addCopy = (original, copy) => copy && original.after(make("div.on-paper", copy));
  for (const holder of document.querySelectorAll("#case .live:not(.live .live)")) addCopy(holder, paperCopies.get(holder)());
  const open = document.querySelector("#open-page .node-page");
  if (open) addCopy(open, nodePage(exhibitTables, visit.label, true));
  else for (const label of data.printed) byId("printed-pages").append(make("div.on-paper", nodePage(exhibitTables, label, true)));
  document.querySelectorAll(".facts").forEach((each) => (each.open = true));
}

function clearPaper() {
  document.querySelectorAll(".on-paper").forEach((each) => each.remove());
}

if (data.labels.length) document.querySelector("nav").prepend(nameFinder());
document.querySelector("nav").append(button("Print", () => print()));
document.querySelector(".skip").onclick = (event) => {
  event.preventDefault();
  (document.querySelector("#open-page h1") ?? byId("case")).focus();
};
history.scrollRestoration = "manual";
addEventListener("click", (event) => {
  const link = event.target.closest?.("a[href^='#']");
  if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || link.hash === location.hash) return;
  notePlace();
  isLeavingByLink = true;
});
addEventListener("hashchange", followAddress);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && event.target.tagName !== "INPUT") document.querySelector(".back a")?.click();
});
addEventListener("beforeprint", preparePaper);
addEventListener("afterprint", clearPaper);
followAddress();
