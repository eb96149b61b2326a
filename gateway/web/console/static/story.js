// The drawer: an order's explanation, or the orders on a book.

import { allocations } from "./auctions.js";
import { $, empty, h, show, table } from "./dom.js";
import { call } from "./connection.js";
import { complain, link } from "./state.js";
import * as w from "./words.js";

const MAX_ORDERS = 200;

let live = null; // The explanation on show, while its order may still change.

export const onShow = () => ($("#story").open && live?.order) || 0;

/** Opens an explanation, at the fill `exec` if there is one. */
export async function explain(path, exec) {
  const story = await call(path);
  open(told(story, exec));
  live = story.order.leaves ? { order: story.order.order_id, exec } : null;
  link.ask();
  $("#story .steps > .chosen")?.scrollIntoView({ block: "nearest" });
}

function told(story, exec) {
  return [
    heading(story),
    h(
      "ol.steps",
      story.steps.map((each, index) => step(each, story, story.steps[index - 1], exec)),
    ),
  ];
}

/** Reads the story again when its order has traded or moved. */
async function keepUp(orders) {
  const [shown, order] = [live, orders.find((each) => each.order_id === onShow())];
  const state = order && [order.filled, order.leaves, order.place].join();
  if (!order || shown.state === state) return;
  shown.state = state;
  const story = await call(`orders/${shown.order}/explain`);
  if (live === shown && shown.state === state) show($("#story article"), told(story, shown.exec));
}

/** Digits are an OrderID or, if there is none such, a ClOrdID. */
async function find(text) {
  const byName = () => explain(`explain?client_id=${encodeURIComponent(text)}`);
  if (!/^\d+$/.test(text)) return byName();
  return explain(`orders/${text}/explain`).catch((error) => (error.status === 404 ? byName() : Promise.reject(error)));
}

async function orders({ symbol, name }) {
  const resting = await call(`orders?symbol=${encodeURIComponent(symbol)}&limit=${MAX_ORDERS}`);
  const line = (order) =>
    h(
      "tr",
      { data: w.explains(order.order_id) },
      h("td", h("button.plain", order.efid), w.customer(order.capacity === "C")),
      h("td", order.client_id),
      h("td", w.side(order.side), ` ${w.count(order.leaves)} ${w.at(order.price)}`),
      h("td.number", order.resting_price ? w.price(order.resting_price) : order.place),
    );
  open(
    h("h2", name),
    h("p.dim", "Live orders, oldest first, each in the terms that it was sent in. Choose one to see why it waits."),
    resting.length
      ? table("rows", ["EFID", "ClOrdID", "Open", ">Rests at"], resting.map(line))
      : empty("None, but for any quote of the house."),
  );
}

function open(...content) {
  const dialog = $("#story");
  const article = dialog.querySelector("article");
  live = null;
  article.replaceChildren();
  show(article, content);
  if (!dialog.open) dialog.showModal();
  article.scrollTop = 0;
}

function heading({ title, summary, order, steps }) {
  const fact = (name, value) => h("div", h("dt", name), h("dd", value));
  const arrived = Date.parse(steps.find((each) => each.after_ms >= 0).time);
  return [
    h("h2", title),
    order.legs && h("p.dim", `Each unit: ${order.legs}`),
    h(
      "dl.facts",
      fact("OrderID", order.order_id),
      fact("ClOrdID", order.client_id),
      fact("Session", order.session),
      fact("Arrived", `${w.exactTime(arrived)} ET`),
    ),
    h(
      "p.summary",
      h("span", summary),
      order.leaves > 0 && h("button", { data: w.explains(order.order_id) }, "Refresh"),
      order.leaves > 0 && h("button", { data: { do: "cancel", order: order.order_id } }, "Cancel order"),
    ),
  ];
}

function step(each, story, previous, exec) {
  const when =
    previous?.after_ms !== each.after_ms && `${each.after_ms < 0 ? "−" : "+"}${w.span(Math.abs(each.after_ms))}`;
  const market = (quote) => h("tr", h("td", quote.name), w.bid(quote), w.ask(quote));
  const leg = (trade) =>
    h(
      "tr",
      h("td", w.side(trade.side), ` ${w.count(trade.quantity)} ${trade.name}`),
      h("td.number", w.price(trade.price)),
    );
  return h(
    `li.step-${each.kind}.${exec && String(each.exec_id) === exec ? "chosen" : ""}`,
    h("time", when),
    h(
      "div",
      h("p", each.text, " ", w.rule(each.rule)),
      each.markets && h("table.small", each.markets.slice(1).map(market)),
      each.legs && h("table.small", each.legs.map(leg)),
      each.allocation && allocations([each.allocation], 1, story.order.order_id),
    ),
  );
}

export const DRAW = { progress: (orders) => keepUp(orders).catch(complain) };
export const ACTIONS = { orders, explain: ({ order, exec }) => explain(`orders/${order}/explain`, exec) };

$("#find").onsubmit = (event) => {
  event.preventDefault();
  find(new FormData(event.target).get("id").trim()).catch(complain);
};
