// Builds elements and keeps them up to date. Text only ever becomes a text node, so no user's words can be markup.

import { TERMS } from "./terms.js";

export const $ = (selector) => document.querySelector(selector);

/** h("td.price", {title: "…"}, children…). `data` sets data attributes, and `css` custom properties. */
export function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  const { data = {}, css = {}, ...attributes } = children[0]?.constructor === Object ? children.shift() : {};
  Object.assign(element.dataset, data);
  for (const [property, value] of Object.entries(css)) element.style.setProperty(`--${property}`, value);
  for (const [attribute, value] of Object.entries(attributes)) element.setAttribute(attribute, value);
  element.append(...present(children));
  return element;
}

/** Makes the children of `parent` like these, keeping the elements that stay: their focus, and a click half made. */
export function show(parent, ...children) {
  const keyed = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  let place = parent.firstChild;
  for (const child of present(children)) {
    const fresh = child instanceof Node ? child : new Text(child);
    const key = fresh.dataset?.key;
    const old = key ? keyed.get(key) : place?.dataset?.key ? null : place;
    const node = old?.nodeName === fresh.nodeName ? update(old, fresh) : fresh;
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
  while (place) {
    const next = place.nextSibling;
    place.remove();
    place = next;
  }
}

function update(old, fresh) {
  if (old.isEqualNode(fresh)) return old;
  if (old instanceof Text) return Object.assign(old, { data: fresh.data });
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
  show(old, ...fresh.childNodes);
  return old;
}

function present(children) {
  return children
    .flat(Infinity)
    .filter((child) => child !== null && child !== undefined && child !== false && child !== "");
}

/** Draws a panel's list. It holds still under the mouse, so that a line does not slide away from a click. */
export function fill(name, content, force) {
  const body = $(`#${name} .body`);
  const held =
    body.matches(".steady:hover") && matchMedia("(hover: hover)").matches && body.querySelector("[data-key]");
  if (force || !(held || body.querySelector("details[open]"))) show(body, content);
}

/** A heading that starts with ">" is set to the right, and one with "+" is shown only where there is room. */
export function table(name, headings, rows) {
  const cells = headings.map((text) =>
    h(`th.${{ ">": "number", "+": "extra" }[text[0]] ?? ""}`, term(text.replace(/^[>+]/, ""))),
  );
  return h(`table.${name}`, h("thead", h("tr", cells)), h("tbody", rows));
}

export const term = (text) => (Object.hasOwn(TERMS, text) ? h("abbr", { title: TERMS[text] }, text) : text);
export const empty = (text) => h("p.empty", text);
