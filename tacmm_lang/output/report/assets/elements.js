"use strict";
// Builds elements. A user's text only ever becomes a text node, so it cannot be read as markup.

/** `make("p.aside", "text", child)`. A plain object among the children gives attributes. */
function make(name, ...children) {
  const [kind, ...classes] = name.split(".");
  const element = document.createElement(kind);
  if (classes.length) element.className = classes.join(" ");
  for (const child of children.flat(Infinity)) {
    if (typeof child === "string" || child instanceof Node) element.append(child);
    else if (child) for (const [key, value] of Object.entries(child)) element.setAttribute(key, value);
  }
  return element;
}

function button(text, action, style = "") {
  const element = make(`button${style}`, text, { type: "button" });
  element.addEventListener("click", action);
  return element;
}

/** A `details` whose content is made when it is first opened. */
function folded(name, summary, content, isOpen = false) {
  const details = make(name, make("summary", summary));
  details.ontoggle = () => details.open && details.children.length === 1 && details.append(make("div.opened", content()));
  details.open = isOpen;
  details.ontoggle();
  return details;
}

const byId = (id) => document.getElementById(id);
/** What the Python package `nodes` has gathered for the pages. */
const data = JSON.parse(byId("node-data").textContent);
const { nouns } = data;

const nodeLink = (label) => make("a.node", label, { href: `#node=${encodeURIComponent(label)}` });
const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 4 }).format;
const counted = (number, noun, plural = `${noun}s`) => `${grouped(number)} ${number === 1 ? noun : plural}`;
const countedNodes = (number) => counted(number, nouns.node, nouns.nodes);
const countedRecords = (number) => counted(number, nouns.record, nouns.records);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const separated = (items, separator) => items.flatMap((item, place) => (place ? [separator, item] : [item]));
const range = (length) => Array.from({ length }, (_, place) => place);

/** Text as a search compares it: without case, accents, or the commas within a number. */
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/(\d),(?=\d)/g, "$1").toLowerCase();
const searchWords = (query) => searchable(query).split(/[\s,]+/).filter(Boolean);
