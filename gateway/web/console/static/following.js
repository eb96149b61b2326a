// The market view: which strategy and which auction are on show, and following the latest.

import * as auctions from "./auctions.js";
import { call } from "./connection.js";
import { $, fill, show } from "./dom.js";
import * as market from "./market.js";
import { complain, link, now, setView, wideView } from "./state.js";
import * as story from "./story.js";
import * as ticket from "./ticket.js";

const DWELL_MS = 3000; // How long an auction stays on show before the next is followed.

const chosen = { strategy: "", auction: null, since: -DWELL_MS };
let dwellTimer;

export const watch = () => ({ strategy: chosen.strategy, search: $("#search").value });

const drawStrategies = (force) =>
  now.strategies && fill("strategies", market.strategies(now.strategies, chosen.strategy), force);
const drawAuctions = (force) => fill("auctions", auctions.list(now.auctions, chosen.auction?.auction_id), force);

export const DRAW = {
  strategies({ rows }) {
    if (!chosen.strategy && rows.length) choose({ strategy: rows[0].symbol });
    drawStrategies();
  },
  book(book) {
    show($("#book"), market.book(book));
    market.centre($("#book .rungs"));
  },
  auctions() {
    drawAuctions();
    keepUp();
  },
  tape: (prints) => fill("tape", market.tape(prints)),
};

/** After a reconnection it may be another exchange. */
export function forget() {
  Object.assign(chosen, { strategy: "", auction: null, since: -DWELL_MS });
  show($("#auction"), auctions.detail());
}

function choose(changes) {
  Object.assign(chosen, changes);
  drawStrategies();
  link.ask();
}

/** Moves on to the latest auction, if following, and reads the one on show again when it has changed. */
function keepUp() {
  const [latest] = now.auctions;
  const current = now.auctions.find((each) => each.auction_id === chosen.auction?.auction_id);
  const wait = chosen.since + DWELL_MS - performance.now();
  clearTimeout(dwellTimer);
  if (wideView() !== "market") return (dwellTimer = setTimeout(keepUp, 200));
  if ($("#follow").checked && latest && latest !== current) {
    const beingRead = chosen.auction && $("#auction:hover, #book:hover, #auction :focus-visible, dialog[open]");
    if (wait <= 0 && !beingRead) return showAuction(latest).catch(complain);
    dwellTimer = setTimeout(keepUp, Math.max(wait, 500));
  }
  if (current && JSON.stringify(current) !== JSON.stringify(chosen.auction)) showAuction(current).catch(complain);
}

async function showAuction(row) {
  if (row.auction_id !== chosen.auction?.auction_id) choose({ strategy: row.symbol, since: performance.now() });
  chosen.auction = row;
  drawAuctions();
  const explanation = await call(`auctions/${row.auction_id}/explain`);
  if (chosen.auction !== row) return;
  show($("#auction"), auctions.detail(row, explanation.auctions[0]));
}

export const ACTIONS = {
  ticket: () => ticket.open(now.book),
  respond: () => ticket.respond(chosen.auction),
  strategy({ symbol }) {
    $("#follow").checked = false;
    choose({ strategy: symbol });
    drawStrategies(true);
    if (document.body.dataset.view === "strategies") setView("book");
  },
  async auction({ id }) {
    const row = now.auctions.find((each) => String(each.auction_id) === id);
    if (!row) return story.explain(`auctions/${id}/explain`);
    $("#follow").checked = false;
    setView("market");
    await showAuction(row);
    drawAuctions(true);
  },
};

$("#search").oninput = () => link.ask();
$("#follow").onchange = keepUp;
