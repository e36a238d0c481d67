"use strict";
// Building blocks. Children are always inserted as text or as elements, never as markup.

function fillElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(3).filter((child) => child !== null && child !== undefined));
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fillElement(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fillElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// JSON has no infinity; the summary writes null for it.
function number(value, digits = 4) {
  if (value === null || value === Infinity) return "∞";
  if (Number.isNaN(value)) return "none";
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e6 || size < 1e-3)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  return String(Number(value.toPrecision(digits)));
}

const percent = (value) => (value === null ? "" : `${(100 * value).toFixed(1)}%`);
const count = (value) => value.toLocaleString("en");
const faint = (...text) => html("p", { class: "faint" }, text);

// A column is [heading, row => text, row => class].
function table(columns, rows, onClick) {
  const head = columns.map(([heading, , style]) =>
    html("th", { class: style && rows.length && style(rows[0]) === "text" ? "text" : "" }, heading));
  const body = rows.map((row) =>
    html("tr", onClick ? { class: "link", click: () => onClick(row) } : {},
      columns.map(([, text, style]) => html("td", { class: style ? style(row) : "" }, String(text(row))))));
  return html("div", { class: "scroll" }, html("table", {}, html("tr", {}, head), body));
}

const asText = () => "text";

function decode(text, Type) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Type(bytes.buffer);
}
