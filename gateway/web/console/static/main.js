// Holds what the exchange last said and what the user has chosen, and draws the one from the other.

import * as auctions from "./auctions.js";
import { $, show } from "./dom.js";
import { call, follow } from "./connection.js";
import * as market from "./market.js";
import * as sessions from "./sessions.js";
import * as story from "./story.js";
import * as ticket from "./ticket.js";
import * as w from "./words.js";

const DWELL_MS = 3000; // How long an auction stays on show before the next is followed.
const TOAST_MS = 6000;

const now = { underlyings: [], auctions: [], sessions: [] };
const chosen = { strategy: "", session: "", auction: null, since: -DWELL_MS };
const timers = {};

const watch = () => ({
  strategy: chosen.strategy,
  search: $("#search").value,
  session: document.body.dataset.view === "sessions" ? chosen.session : "",
});

// Drawing

/** A list holds still under the mouse, so that a line does not slide away from a click. */
function fill(name, content, force) {
  const body = $(`#${name} .body`);
  const held =
    body.matches(".steady:hover") && matchMedia("(hover: hover)").matches && body.querySelector("[data-key]");
  if (force || !(held || body.querySelector("details[open]"))) show(body, content);
}

const DRAW = {
  clock({ ms, manual }) {
    $("#clock").textContent = `${w.day(ms)} · ${manual ? w.exactTime(ms) : w.time(ms)} ET`;
    $("#advance").hidden = !manual;
  },
  underlyings: (all) => show($("#underlyings"), market.underlyings(all)),
  strategies: (all, force) => fill("strategies", market.strategies(all, chosen.strategy), force),
  book(book) {
    show($("#book"), market.book(book));
    const [rungs, inside] = [$(".rungs:not(:hover)"), $(".best-bid")];
    if (rungs && inside) rungs.scrollTop = inside.offsetTop - (rungs.clientHeight + inside.offsetHeight) / 2;
  },
  auctions: (all, force) => fill("auctions", auctions.list(all, chosen.auction?.auction_id), force),
  tape: (prints) => fill("tape", market.tape(prints)),
  sessions: (all) => fill("sessions", sessions.sessions(all, chosen.session)),
  messages: (recent) => fill("messages", sessions.messages(recent)),
};

const draw = (name, force = false) => name in now && DRAW[name](now[name], force);

function onFrame(frame) {
  Object.assign(now, frame);
  Object.keys(frame).forEach((name) => draw(name));
  if (frame.auctions) keepUp();
  if (!chosen.strategy && frame.strategies?.rows.length) choose({ strategy: frame.strategies.rows[0].symbol });
  if (!chosen.session && now.sessions.length)
    choose({ session: (now.sessions.find((each) => each.connected) ?? now.sessions[0]).comp_id });
}

function onState(live) {
  $("#link").textContent = live ? "Live" : "Reconnecting";
  document.body.classList.toggle("stale", !live);
  if (!live) return;
  Object.assign(chosen, { strategy: "", auction: null, since: -DWELL_MS }); // It may be another exchange now.
  show($("#auction"), auctions.detail());
}

const askAgain = follow(watch, onFrame, onState);

// Choosing

function choose(changes) {
  Object.assign(chosen, changes);
  draw("strategies");
  askAgain();
}

/** Moves on to the latest auction, if following, and reads the one on show again when it has changed. */
function keepUp() {
  const [latest] = now.auctions;
  const current = now.auctions.find((each) => each.auction_id === chosen.auction?.auction_id);
  const wait = chosen.since + DWELL_MS - performance.now();
  clearTimeout(timers.dwell);
  if ($("#follow").checked && latest && latest !== current) {
    const beingRead = chosen.auction && $("#auction:hover, #book:hover, dialog[open]");
    if (wait <= 0 && !beingRead) return showAuction(latest).catch(complain);
    timers.dwell = setTimeout(keepUp, Math.max(wait, 500));
  }
  if (current && JSON.stringify(current) !== JSON.stringify(chosen.auction)) showAuction(current).catch(complain);
}

async function showAuction(row) {
  if (row.auction_id !== chosen.auction?.auction_id) choose({ strategy: row.symbol, since: performance.now() });
  chosen.auction = row;
  draw("auctions");
  const explanation = await call(`auctions/${row.auction_id}/explain`);
  if (chosen.auction !== row) return;
  show($("#auction"), auctions.detail(row, explanation.auctions[0]));
}

function setView(view) {
  document.body.dataset.view = view;
  for (const tab of document.querySelectorAll("nav button")) {
    const isMarket = tab.matches(".wide") && view !== "sessions";
    tab.setAttribute("aria-current", isMarket || tab.dataset.view === view);
  }
  askAgain();
}

// What the user does

const ACTIONS = {
  view: ({ view }) => setView(view),
  advance: ({ ms }) => call("clock", { advance_ms: Number(ms) }),
  halt: ({ symbol }) => call("halt", { symbol }),
  resume: ({ symbol }) => call("resume", { symbol }),
  explain: ({ order, exec }) => story.explain(`orders/${order}/explain`, exec),
  orders: ({ symbol }) => story.orders(symbol, now.book.name),
  ticket: () => ticket.openOrder(now.book, now.underlyings),
  respond: () => ticket.openResponse(chosen.auction, now.underlyings),
  async cancel({ order }) {
    await call(`orders/${order}/cancel`, {});
    await story.explain(`orders/${order}/explain`);
  },
  strategy({ symbol }) {
    $("#follow").checked = false;
    choose({ strategy: symbol });
    draw("strategies", true);
    setView("book");
  },
  async auction({ id }) {
    const row = now.auctions.find((each) => String(each.auction_id) === id);
    if (!row) return story.explain(`auctions/${id}/explain`);
    $("#follow").checked = false;
    await showAuction(row);
    draw("auctions", true);
  },
  session({ id }) {
    choose({ session: id });
    draw("sessions");
    $("#messages .body").replaceChildren();
    if (now.messages?.session === id) draw("messages");
  },
};

function complain(error) {
  const toast = $("#toast");
  ($("dialog[open]") ?? document.body).append(
    Object.assign(toast, { textContent: w.capital(error.message), hidden: false }),
  );
  clearTimeout(timers.toast);
  timers.toast = setTimeout(() => (toast.hidden = true), TOAST_MS);
}

document.addEventListener("click", async ({ target }) => {
  if (target.matches("#story")) target.close(); // Its backdrop.
  const data = target.closest("[data-do]")?.dataset;
  try {
    await ACTIONS[data?.do]?.(data);
  } catch (error) {
    complain(error);
  }
});

for (const body of document.querySelectorAll(".steady"))
  body.onpointerleave = () => setTimeout(draw, 0, body.parentElement.id);
$("#search").oninput = askAgain;
$("#follow").onchange = keepUp;
$("#find").onsubmit = (event) => {
  event.preventDefault();
  story.find(new FormData(event.target).get("id").trim()).catch(complain);
};
setView("auctions");
