"use strict";
// Builds elements. A user's text only ever becomes a text node, so it cannot be read as markup.

/** `make("p.aside", "text", child)`. A plain object among the children gives attributes. */
function make(name, ...children) {
  const [kind, ...classes] = name.split(".");
  const element = document.createElement(kind);
  if (classes.length) element.className = classes.join(" ");
  for (const child of children.flat()) {
    if (typeof child === "string" || child instanceof Node) element.append(child);
    else if (child) for (const [key, value] of Object.entries(child)) element.setAttribute(key, value);
  }
  return element;
}

function button(text, action) {
  const element = make("button", text, { type: "button" });
  element.addEventListener("click", action);
  return element;
}

const nodeAddress = (label) => `#node=${encodeURIComponent(label)}`;
const nodeLink = (label) => make("a.node", label, { href: nodeAddress(label) });
const grouped = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
