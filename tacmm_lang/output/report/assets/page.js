// Starts the page: its tables, the search for a name, and the switch between the case and a node's page.

const MOST_MATCHES = 8;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("node-data").textContent);
const caseTitle = document.title;
/** Where the reader left the case, so that going back returns there. */
const left = { hash: "", top: 0, link: document.body };

const rankedTables = [...document.querySelectorAll(".live")].flatMap((holder) => {
  const columns = enliven(holder);
  if (!holder.dataset.ranking) return [];
  const { id, dataset } = holder.closest(".exhibit");
  return [{ ...JSON.parse(holder.dataset.ranking), columns, exhibit: { id, name: dataset.name } }];
});

function labelInAddress() {
  try {
    return location.hash.startsWith("#node=") ? decodeURIComponent(location.hash.slice("#node=".length)) : null;
  } catch {
    return "";
  }
}

function followAddress() {
  const label = labelInAddress();
  const wasOnCase = !byId("case").hidden;
  if (label !== null && wasOnCase) Object.assign(left, { top: scrollY, link: document.activeElement });
  byId("case").hidden = label !== null;
  byId("open-page").replaceChildren();
  document.title = label === null ? caseTitle : `${label} · ${caseTitle}`;
  if (label !== null) return openPage(label);
  if (!wasOnCase) returnToCase();
  left.hash = location.hash;
}

function returnToCase() {
  if (location.hash === left.hash) {
    left.link.focus({ preventScroll: true });
    scrollTo(0, left.top);
  } else {
    const target = byId(location.hash.slice(1)) ?? byId("case");
    target.focus({ preventScroll: true });
    target.scrollIntoView();
  }
}

function openPage(label) {
  const missing = () => make("article", make("h1", "This report has no page for that name", { tabindex: -1 }));
  const back = make("p.back.on-screen", make("a", "← Back to the report", { href: left.hash || "#" }));
  byId("open-page").append(back, nodePage(data, rankedTables, label, ON_SCREEN) ?? missing());
  byId("open-page").querySelector("h1").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function nameFinder() {
  const input = make("input", { type: "search", placeholder: "Find a name", "aria-label": "Find a name" });
  const matches = make("ul.matches", { "aria-live": "polite" });
  let haystack = null;
  input.oninput = () => {
    const wanted = searchable(input.value.trim());
    haystack ??= data.labels.map(searchable);
    const found = wanted ? data.labels.filter((_, place) => haystack[place].includes(wanted)) : [];
    const exact = found.filter((label) => label.length === wanted.length);
    const first = [...new Set([...exact, ...found.slice(0, MOST_MATCHES)])].slice(0, MOST_MATCHES);
    matches.replaceChildren(...first.map((label) => make("li", nodeLink(label))));
    if (found.length > first.length) matches.append(make("li.aside", `${grouped(found.length - first.length)} more`));
    if (wanted && !found.length) matches.append(make("li.aside", "Not named in this report"));
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") matches.querySelector("a")?.click();
  };
  return make("search", input, matches);
}

if (data.labels.length) document.querySelector("nav").prepend(nameFinder());
document.querySelector("nav").append(button("Print", () => print()));
byId("printed-pages").append(...data.printed.map((label) => nodePage(data, rankedTables, label, IN_PRINT) ?? ""));
document.querySelector(".skip").onclick = (event) => {
  event.preventDefault();
  (document.querySelector("#open-page h1") ?? byId("case")).focus();
};
addEventListener("hashchange", followAddress);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && event.target.tagName !== "INPUT") document.querySelector(".back a")?.click();
});
addEventListener("beforeprint", () => document.querySelectorAll(".facts").forEach((each) => (each.open = true)));
followAddress();
