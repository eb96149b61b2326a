// Joins the parts of the page. Each says what it watches, draws the parts of a frame, and has actions for `data-do`.

import * as blotter from "./blotter.js";
import * as chain from "./chain.js";
import { follow } from "./connection.js";
import * as controls from "./controls.js";
import { $ } from "./dom.js";
import * as following from "./following.js";
import * as keys from "./keys.js";
import * as paragraph from "./paragraph.js";
import * as series from "./series.js";
import * as sessions from "./sessions.js";
import { complain, link, now, setView, wideView } from "./state.js";
import * as story from "./story.js";
import * as ticket from "./ticket.js";

const PARTS = [blotter, chain, controls, following, keys, paragraph, series, sessions, story, ticket];
const ACTIONS = Object.assign({ view: ({ view }) => setView(view) }, ...PARTS.map((part) => part.ACTIONS));

const viewInAddress = () =>
  [...document.querySelectorAll("nav button")]
    .map((tab) => tab.dataset.view)
    .find((view) => location.hash === `#${view}`);
const watch = () =>
  Object.assign({ view: wideView(), orders: [ticket.sent(), story.onShow()] }, ...PARTS.map((part) => part.watch?.()));
const draw = (name) => name in now && PARTS.forEach((part) => part.DRAW?.[name]?.(now[name]));

function onFrame(frame) {
  Object.assign(now, frame);
  if (!location.hash) setView(now.auctions.length ? "market" : "trade");
  Object.keys(frame).forEach(draw);
}

function onState(live) {
  $("#link").textContent = live ? "Live" : "Reconnecting";
  document.body.classList.toggle("stale", !live);
  if (!live) return;
  following.forget();
  ticket.forgetOrder();
}

document.addEventListener("click", async ({ target }) => {
  if (target.matches("#story, #paragraph")) target.close(); // Its backdrop.
  const data = target.closest("[data-do]")?.dataset;
  try {
    await ACTIONS[data?.do]?.(data);
  } catch (error) {
    complain(error);
  }
});

for (const body of document.querySelectorAll(".steady"))
  body.onpointerleave = () => setTimeout(draw, 0, body.parentElement.id);
onpopstate = () => setView(viewInAddress() ?? "trade");
if (location.hash) onpopstate();
link.ask = follow(watch, onFrame, onState);
