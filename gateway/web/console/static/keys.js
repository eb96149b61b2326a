// The keys that work everywhere. Those of the chain are with it.

import { stepExpiry } from "./chain.js";
import { $ } from "./dom.js";
import { setView } from "./state.js";

const VIEWS = ["trade", "market", "blotter", "sessions", "controls"];

function inTrade(selector) {
  setView("trade");
  $(selector).focus();
  $(selector).select?.();
}

const KEYS = {
  ...Object.fromEntries(VIEWS.map((view, index) => [index + 1, () => setView(view)])),
  c: () => inTrade("#strikes"),
  t: () => inTrade("#order [name=quantity]"),
  "[": () => stepExpiry(-1),
  "]": () => stepExpiry(1),
  ".": () => $("#advance:not([hidden]) .step")?.click(),
  "/": () => $("#find input").focus(),
  "?": () => $("#keys").showModal(),
};

/** Up and Down move between the lines of a list. */
function stepLine(from, step) {
  const line = from.closest(".body :is(tr, li)[data-key]");
  const next = line?.[step < 0 ? "previousElementSibling" : "nextElementSibling"]?.querySelector("button");
  next?.focus();
  return next;
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (event.defaultPrevented || event.metaKey || (event.ctrlKey && !event.altKey) || $("dialog[open]")) return;
  if (target.matches("input:not([type=checkbox]), select")) return key === "Escape" && target.blur();
  if (key === "ArrowUp" || key === "ArrowDown")
    return stepLine(target, key === "ArrowUp" ? -1 : 1) && event.preventDefault();
  if (!Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  KEYS[key]();
});

export const ACTIONS = { keys: KEYS["?"] };
