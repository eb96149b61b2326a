// The strategies, one strategy's book, and the tape.

import { empty, h, table, term } from "./dom.js";
import * as w from "./words.js";

export function strategies({ rows, total }, chosen) {
  if (!total) return empty("No strategy yet. The first complex order makes one: build one in Trade.");
  const line = (row) =>
    h(
      `tr.${row.symbol === chosen ? "chosen" : ""}`,
      { data: { key: row.symbol, do: "strategy", symbol: row.symbol } },
      h("td.name", h("button.plain", row.name), w.status(row.status), cobTop(row)),
      w.bid(row.sbbo),
      w.ask(row.sbbo),
    );
  return [
    table("rows", ["Strategy", ">SBB", ">SBO"], rows.map(line)),
    rows.length < total && empty(`${rows.length} of ${w.count(total)} shown`),
  ];
}

function cobTop({ bids: [bid], asks: [ask] }) {
  const top = (level, side, word) =>
    level && h(`span.${side}`, w.customer(level.customer), `${level.quantity} ${word} ${w.price(level.price)}`);
  return Boolean(bid || ask) && h("small", term("COB"), top(bid, "buy", "bid"), top(ask, "sell", "at"));
}

export function book(shown) {
  if (!shown) return [h(".bar", h("h2", "Book")), empty("Choose a strategy to see its book and its legs.")];
  const title = shown.reversed
    ? "Shown at a debit: market data has the legs reversed and the prices negated"
    : "Strategy id";
  return [
    h(
      ".bar",
      h("h2.title", shown.name),
      w.status(shown.status),
      h("span.hint", { title }, shown.symbol, shown.reversed && " reversed"),
      h("button", { data: { do: "ticket" } }, "Ticket"),
    ),
    h(
      ".body",
      h(
        ".rungs",
        ladder(shown, shown.sbbo, ["SBB", "SBO"], ["COB bids", "Net price", "COB offers"], "No complex orders rest"),
      ),
      h("div", synthetic(shown), legs(shown)),
    ),
  ];
}

/** Every price with an order or a side of the `outer` market, highest first. */
export function ladder({ symbol, name: title, bids, asks }, outer, [bidName, askName], headings, none) {
  const prices = [...new Set([...bids, ...asks].map((level) => level.price).concat(outer.bid ?? [], outer.ask ?? []))];
  const largest = Math.max(...[...bids, ...asks].map((level) => level.quantity));
  const cell = (levels, price, side, edge, name, hasCustomer) => {
    const level = levels.find((each) => each.price === price);
    const mark = edge === price && h("span.edge", term(name), w.customer(hasCustomer));
    if (!level) return h(`td.${side}`, h("div", mark));
    const size = h("button.plain", { title: "The orders on this book" }, w.count(level.quantity));
    const customers = w.customer(level.customer, `${level.customer} for Priority Customers`);
    return h(
      `td.${side}.depth`,
      { data: { do: "orders", symbol, name: title }, css: { share: level.quantity / largest } },
      h("div", size, customers, mark),
    );
  };
  const line = (price) =>
    h(
      `tr.${price === (bids[0]?.price ?? outer.bid) ? "best-bid" : ""}`,
      { data: { key: price } },
      cell(bids, price, "buy", outer.bid, bidName, outer.bid_customer),
      h("td.price", w.price(price)),
      cell(asks, price, "sell", outer.ask, askName, outer.ask_customer),
    );
  const lines = prices.sort((a, b) => b - a).map(line);
  if (!bids.length && !asks.length) lines.splice(1, 0, h("tr", h("td.gap", { colspan: 3 }, none)));
  return table("ladder", headings, lines);
}

/** Scrolls a ladder to its inside market, unless the mouse is over it. */
export function centre(rungs) {
  const inside = rungs?.querySelector(".best-bid");
  if (inside && !rungs.matches(":hover"))
    rungs.scrollTop = inside.offsetTop - (rungs.clientHeight + inside.offsetHeight) / 2;
}

function synthetic({ sbbo, snbbo, bid_size, ask_size }) {
  const pair = (name, quote, note) =>
    h(
      "div",
      h("dt", term(name), h("small", note)),
      h(
        "dd",
        h("span.buy", w.customer(quote.bid_customer), w.price(quote.bid)),
        h("i", "×"),
        h("span.sell", w.price(quote.ask), w.customer(quote.ask_customer)),
      ),
    );
  return h(
    "dl.figures",
    pair("SBBO", sbbo, `${w.count(bid_size)} × ${w.count(ask_size)} units`),
    pair("SNBBO", snbbo, ""),
  );
}

function legs(shown) {
  const size = (quantity, price) => h("td.number.dim", quantity ? w.count(quantity) : price && "away");
  const line = (leg) =>
    h(
      "tr",
      h("td", w.side(leg.side), ` ${leg.ratio} ${leg.name} `, w.status(leg.status)),
      size(leg.bid_size, leg.bid),
      w.bid(leg),
      w.ask(leg),
      size(leg.ask_size, leg.ask),
      h("td.number.dim", `${w.price(leg.national.bid)} × ${w.price(leg.national.ask)}`),
    );
  return table("leg-markets", ["To buy one", ">Size", ">Bid", ">Offer", ">Size", ">NBBO"], shown.legs.map(line));
}

/** The house has a fill for each leg, and no order to explain. */
const isHouse = (party) => party.efid === "HOUSE";

export function tape(prints) {
  if (!prints.length) return empty("No trade yet.");
  const party = (side) => (each) =>
    h(
      `button.party.${side}`,
      {
        data: w.explains(each.order_id, each.exec_id),
        title: `${w.capital(side)}: order ${each.order_id}, ${each.client_id}`,
      },
      each.efid,
      w.customer(each.customer),
    );
  const parties = (all, side) => [
    all.filter((each) => !isHouse(each)).map(party(side)),
    all.some(isHouse) && h(`span.${side}`, { title: "The exchange's own Market-Maker" }, "HOUSE"),
  ];
  const line = (print) => {
    const both = [...print.buyers, ...print.sellers];
    const first = both.find((each) => !isHouse(each)) ?? both[0];
    return h(
      `li.${print.busted ? "busted" : ""}`,
      { data: { key: print.trade_id, ...w.explains(first.order_id, first.exec_id) } },
      h("span.what", print.name),
      h("b.number", `${w.count(print.quantity)} ${w.at(print.price)}`),
      h(
        "span.who",
        parties(print.buyers, "buy"),
        h("i", print.buyers.length && print.sellers.length ? "from" : "in the crowd"),
        parties(print.sellers, "sell"),
      ),
      h(
        "span.when",
        print.busted && w.badge("busted"),
        print.legged && w.badge("legs"),
        !(print.legged && print.venue === "book") && w.badge(print.venue),
        w.time(print.ms),
      ),
    );
  };
  return h("ol.lines", prints.map(line));
}
