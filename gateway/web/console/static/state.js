// What the exchange last said, and the ways in which every part of the page speaks to it and to the user.

import { $ } from "./dom.js";
import { capital } from "./words.js";

const TOAST_MS = { error: 6000, done: 2500 };

export const now = { underlyings: [], auctions: [], sessions: [], progress: [] };

/** `ask` tells the exchange that the page is looking at something else. */
export const link = { ask() {} };

let toastTimer;

export function say(text, kind = "done") {
  const toast = Object.assign($("#toast"), { textContent: capital(text), className: kind, hidden: false });
  ([...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body).append(toast);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.hidden = true), TOAST_MS[kind]);
}

export const complain = (error) => say(error.message, "error");

/** The views are named by the address's fragment, so Back and a reload work. */
export function setView(view) {
  document.body.dataset.view = view;
  if (location.hash !== `#${view}`) history[location.hash ? "pushState" : "replaceState"](null, "", `#${view}`);
  for (const tab of document.querySelectorAll("nav button"))
    tab.setAttribute("aria-current", tab.dataset.view === view || tab.dataset.view === wideView());
  link.ask();
}

/** A phone splits the market into three more views. */
export const wideView = (view = document.body.dataset.view) =>
  ["strategies", "book", "tape"].includes(view) ? "market" : view;
