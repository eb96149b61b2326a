// The drawer: an order's explanation, or the orders on a book.

import { allocations } from "./auctions.js";
import { $, empty, h, show, table } from "./dom.js";
import { call } from "./connection.js";
import * as w from "./words.js";

const TICKET_SESSION = "(console)";
const MAX_ORDERS = 200;

/** Opens an explanation, at the fill `exec` if there is one. */
export async function explain(path, exec) {
  const story = await call(path);
  open(
    heading(story),
    h(
      "ol.steps",
      story.steps.map((each, index) => step(each, story, story.steps[index - 1], exec)),
    ),
  );
  $("#story .steps > .chosen")?.scrollIntoView({ block: "nearest" });
}

/** Digits are an OrderID or, if there is none such, a ClOrdID. */
export async function find(text) {
  const byName = () => explain(`explain?client_id=${encodeURIComponent(text)}`);
  if (!/^\d+$/.test(text)) return byName();
  return explain(`orders/${text}/explain`).catch((error) => (error.status === 404 ? byName() : Promise.reject(error)));
}

export async function orders(symbol, name) {
  const live = await call(`orders?symbol=${encodeURIComponent(symbol)}&limit=${MAX_ORDERS}`);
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
    live.length ? table("rows", ["EFID", "ClOrdID", "Open", ">Rests at"], live.map(line)) : empty("None."),
  );
}

function open(...content) {
  const dialog = $("#story");
  const article = dialog.querySelector("article");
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
      order.leaves > 0 &&
        order.session === TICKET_SESSION &&
        h("button", { data: { do: "cancel", order: order.order_id } }, "Cancel order"),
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
