// The list of auctions, and one auction: its prices, the timeline of its responses, and its allocation.

import { empty, h, table, term } from "./dom.js";
import * as w from "./words.js";

const ROLES = { initiator: "initiator", response: "response", customer: "customer", book: "resting", legs: "legs" };

export function list(auctions, chosen) {
  if (!auctions.length) return empty("No auction yet.");
  const line = (row) =>
    h(
      `li.${row.auction_id === chosen ? "chosen" : ""}`,
      { data: { key: row.auction_id, do: "auction", id: row.auction_id } },
      h("button.plain.what", row.name),
      h("b.number", w.side(row.side), ` ${w.count(row.quantity)} ${w.at(row.price)}`),
      h("span.who", outcome(row)),
      h("span.when", row.early && w.badge("early"), w.badge(row.kind), w.time(row.ms)),
    );
  return h("ol.lines", auctions.map(line));
}

function outcome({ running, traded, average_price, improvement }) {
  if (running) return h("span.running", "Running");
  if (!traded) return "No trade";
  return [
    `Traded ${w.count(traded)} ${w.at(average_price)}`,
    improvement > 0 && h("span.gain", { title: "Better than the SBBO" }, `+${improvement}`),
  ];
}

/** `row` is the auction's line in the list, and `story` its explanation. */
export function detail(row, story) {
  if (!story)
    return [h(".bar", h("h2", "Auction")), empty("Choose an auction to see its responses and its allocation.")];
  const running = story.lasted_ms === null;
  const order = [w.side(row.side), ` ${w.count(row.quantity)} ${row.name} ${w.at(row.price)}`];
  return [
    h(
      ".bar",
      h(`span.badge.${story.kind}`, `${w.KINDS[story.kind]} ${story.auction_id}`),
      h("h2.title", order),
      running && h("button", { data: { do: "respond" } }, "Respond"),
      h("button", { data: w.explains(story.order_id) }, "Explain"),
    ),
    h(
      ".body",
      h(".outline", figures(story, row.turn), scale(story, row.turn)),
      h(
        "h3",
        "Responses",
        h(
          "span",
          running
            ? h("span.running", "Running")
            : [`Ended after ${w.span(story.lasted_ms)}: ${story.ended_by} `, w.rule(story.rule)],
        ),
      ),
      timeline(story, row.turn),
      !running && h("h3", "Allocation"),
      !running && (story.allocations.length ? allocations(story.allocations, row.turn) : empty("Nothing traded.")),
    ),
  ];
}

function figures(story, turn) {
  const figure = (name, value) => h("div", h("dt", term(name)), h("dd", value));
  return h(
    "dl.figures",
    figure("Traded", [w.count(story.traded), h("i", `of ${w.count(story.quantity)}`)]),
    figure("Average", w.price(story.average_price, turn)),
    figure("Improvement", h(story.improvement > 0 ? "span.gain" : "span", w.price(story.improvement))),
  );
}

/** Where the order's own price and the trades lie in the SBBO that the auction began with. */
function scale(story, turn) {
  if (story.bid === null || story.ask === null) return null;
  const [bid, ask] = turn > 0 ? [story.bid, story.ask] : [story.ask, story.bid];
  const places = [bid, ask, story.price ?? bid, ...story.allocations.map((each) => each.price)].map(
    (text) => text * turn,
  );
  const [low, high] = [Math.min(...places), Math.max(...places)];
  const x = (text) => (text * turn - low) / (high - low || 1);
  const mark = (name, text, label) =>
    h(`span.${name}`, { css: { x: x(text) } }, label && h("span", `${label} ${w.price(text, turn)}`));
  return h(
    ".scale",
    { role: "img", "aria-label": `The SBBO was ${w.price(bid, turn)} by ${w.price(ask, turn)}` },
    h("span.range", { css: { x: x(bid), to: x(ask) } }),
    mark("end.buy", bid, "SBB"),
    mark("end.sell", ask, "SBO"),
    story.price !== null && mark("limit", story.price, story.kind.endsWith("coa") ? "Limit" : "Stop"),
    story.allocations.map((each) => mark("trade", each.price)),
  );
}

function timeline({ responses, period_ms, lasted_ms }, turn) {
  if (!responses.length) return empty(lasted_ms === null ? "None yet." : "None came.");
  const whole = Math.min(1.5 * period_ms, Math.max(period_ms, ...responses.map((each) => each.after_ms)));
  const x = (ms) => Math.min(1, ms / whole);
  const end = { end: x(lasted_ms ?? period_ms) };
  const result = ({ outcome, filled }) =>
    filled ? `${outcome === "filled" ? "filled" : "part filled"} ${w.count(filled)}` : outcome;
  const lane = (each) =>
    h(
      `li.${each.outcome}`,
      { data: { key: each.order_id, ...w.explains(each.order_id) } },
      h("button.plain", each.efid),
      h("span.offer", `${w.count(each.quantity)} ${w.at(each.price, turn)}`),
      h(
        "span.track",
        { css: { x: x(each.after_ms), ...end } },
        h(x(each.after_ms) > 0.6 ? "span.before" : "span", w.span(each.after_ms)),
      ),
      h("span.result", result(each)),
    );
  const axis = h(
    "li.axis",
    h("span"),
    h("span"),
    h("span.ticks", { css: end }, h("span", "notice"), h("span", w.span(lasted_ms ?? period_ms))),
    h("span"),
  );
  return h("ol.timeline", responses.map(lane), axis);
}

/** A bar for each price, and then who was at each. The order `own` stands out. */
export function allocations(prices, turn, own) {
  const largest = Math.max(...prices.map((each) => each.quantity));
  const segment = ({ role, efid, quantity }) =>
    h(
      `span.${role}-share`,
      { css: { size: quantity }, title: `${efid}: ${quantity}` },
      h("b", w.count(quantity)),
      efid,
    );
  const bar = ({ price, quantity, participants }) => [
    h("b", `${w.count(quantity)} ${w.at(price, turn)}`),
    h(
      "div",
      h(".stack", { css: { share: quantity / largest } }, participants.filter((each) => each.quantity).map(segment)),
    ),
  ];
  const line = (price) => (each, index) =>
    h(
      `tr.${each.order_id === own ? "chosen" : ""}`,
      { data: w.explains(each.order_id) },
      h("td.price", index === 0 && w.price(price, turn)),
      h("td.who", h(`i.key.${each.role}-share`), h("button.plain", each.efid), h("span.dim.role", ROLES[each.role])),
      h("td.number", w.count(each.size)),
      h(`td.number.${each.counted < each.size ? "capped" : "dim"}`, w.count(each.counted)),
      h("td.number", h("b", w.count(each.quantity))),
      h("td.why", w.rule(each.rule), each.working && h("span.dim", each.working)),
    );
  const lines = ({ price, method, participants }) => [
    participants.map(line(price)),
    !own && participants.length > 1 && h("tr.method", h("td.price"), h("td", { colspan: 5 }, w.capital(method))),
  ];
  const headings = ["Price", "Who was there", ">Size", ">Counts", ">Gets", "Why"];
  return h(".allocation", h(".shares", prices.map(bar)), table("rows", headings, prices.map(lines)));
}
