"use strict";
// Building the page's parts. Data only ever becomes text nodes and attribute values, never markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const CATEGORY_COLOURS = new Map(DATA.colours);
const shown = { stages: DATA.stages };

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// A formatted number's value, for a length or an order. "<0.01" stands between 0 and 0.01.
function amount(text) {
  return text.startsWith("<") ? Number(text.slice(1)) / 2 : Number(text);
}

function swatch(colour) {
  return html("span", { class: "swatch", style: `--own:${colour}` });
}

// Of the names that are not in italics throughout.
const NAME_RUNS = new Map(DATA.nameRuns);

function speciesName(name) {
  const runs = NAME_RUNS.get(name) ?? [[name, true]];
  return runs.flatMap(([words, italic]) => [" ", italic ? html("i", {}, words) : words]).slice(1);
}

function warnings(texts = []) {
  return texts.map((text) => html("p", { class: "note" }, html("b", {}, "Warning: "), text));
}

function smallPrint(notes = []) {
  return notes.map((note) => html("p", { class: "small" }, note));
}
