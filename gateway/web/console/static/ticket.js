// The ticket for a spread, a simple order or a response. Each leg has the side that the user will trade.

import { call } from "./connection.js";
import { $, empty, h, show, term } from "./dom.js";
import { payoff } from "./plots.js";
import { link, now, say, setView } from "./state.js";
import * as w from "./words.js";

const MAX_LEGS = 16;
const MAX_RATIO = 999_999;
const TICKS = 10_000;
const PLACES = {
  auction: "In an auction",
  book: "Working",
  queue: "Queued",
  floor: "On the floor",
  broker: "With the broker",
};

const form = $("#order");
const draft = { legs: [], underlying: "", auction: null, peg: "take", knowsWay: false, sending: false, sent: 0 };
const listeners = [];

export const watch = () => ({ legs: draft.legs });
export const sent = () => draft.sent;
export const onLegs = (listener) => listeners.push(listener);
export const sideOf = (symbol) => draft.legs.find((leg) => leg.symbol === symbol)?.side;

const key = (legs) => legs.map(({ symbol, side, ratio }) => [symbol, side, ratio]).join();
const preview = () => (now.preview && key(now.preview.asked) === key(draft.legs) ? now.preview : null);

/** The price of buying the legs as they are written, or null for a market order. */
const netPrice = () =>
  form.price.value.trim() ? Number(form.price.value) * (form.way.value === "credit" ? -1 : 1) : null;

/** The same price again takes the leg away, and the other price turns it round. */
export function addLeg(symbol, side, ratio, underlying) {
  if (draft.auction !== null || underlying !== draft.underlying)
    Object.assign(draft, { legs: [], auction: null, underlying });
  const leg = draft.legs.find((each) => each.symbol === symbol);
  if (!leg && draft.legs.length === MAX_LEGS) return say(`a strategy has at most ${MAX_LEGS} legs`, "error");
  if (!leg) setLegs([...draft.legs, { symbol, side, ratio }]);
  else if (leg.side === side) setLegs(draft.legs.filter((each) => each !== leg));
  else setLegs(draft.legs.map((each) => (each === leg ? flipped(leg) : each)));
}

/** For a strategy of the market view, to buy it. */
export function open(book) {
  Object.assign(draft, { underlying: book.underlying, auction: null });
  setLegs(book.legs.map(({ symbol, side, ratio }) => ({ symbol, side, ratio })));
  setView("trade");
  form.price.focus();
}

export function respond(auction) {
  draft.auction = auction;
  setLegs(auction.side === "buy" ? auction.legs.map(flipped) : auction.legs);
  form.quantity.value = auction.quantity;
  if (auction.price !== null) {
    draft.peg = "";
    setPrice(auction.price * (auction.side === "buy" ? -1 : 1));
  }
  setView("trade");
  form.price.focus();
}

export function forgetOrder() {
  draft.sent = 0;
  show($("#result"));
}

const flipped = (leg) => ({ ...leg, side: w.opposite(leg.side) });

function setLegs(legs) {
  Object.assign(draft, { legs, peg: "take", knowsWay: false });
  form.price.value = "";
  form.querySelector(".error").textContent = "";
  draw();
  listeners.forEach((listener) => listener());
  link.ask();
}

function setPrice(net) {
  form.price.value =
    net === null
      ? ""
      : Math.abs(net)
          .toFixed(4)
          .replace(/0{1,2}$/, "");
  if (net) setWay(net < 0);
}

function setWay(isCredit) {
  form.way.value = isCredit ? "credit" : "debit";
  draft.knowsWay = true;
}

const isSale = ({ bid, ask }) =>
  draft.legs.length > 1 ? Number(bid) + Number(ask) < 0 : draft.legs[0].side === "sell";

/** Where each peg stands. The middle is rounded to an increment, in the user's favour. */
function pegged({ market: { bid, ask }, increment }) {
  const [low, high, step] = [bid, ask, increment].map((text) => (text === null ? null : Math.round(text * TICKS)));
  const middle = low === null || high === null ? null : Math.floor((low + high) / 2 / step) * step;
  const ticks = { join: low, mid: middle, take: high }[draft.peg];
  return ticks === null ? null : ticks / TICKS;
}

function draw() {
  const shown = preview();
  form.classList.toggle("response", draft.auction !== null);
  form.classList.toggle("blank", !draft.legs.length);
  form.way.disabled = draft.legs.length === 1;
  form.querySelector(".primary").disabled = !shown?.market;
  $("#ticket h2").textContent = draft.auction
    ? `Respond to ${w.KINDS[draft.auction.kind]} ${draft.auction.auction_id}`
    : "Ticket";
  if (!draft.legs.length)
    return show(
      $("#draft"),
      empty("To buy an option, choose its offer in the chain. To sell one, choose its bid. Two or more make a spread."),
    );
  if (!shown) return;
  if (shown.market && !draft.knowsWay) setWay(isSale(shown.market));
  if (shown.market && draft.peg) setPrice(pegged(shown));
  form.price.required = Boolean(draft.peg) || draft.auction !== null; // A market order is one that the user asked for.
  for (const button of form.querySelectorAll("[data-peg]"))
    button.setAttribute("aria-pressed", button.dataset.peg === draft.peg);
  show(
    $("#draft"),
    heading(shown),
    h(
      "ol.legs",
      draft.legs.map((leg, index) => legLine(leg, shown.legs[index], index)),
    ),
  );
  drawPayoff(shown);
}

function heading({ name, market, problem, rule }) {
  if (!market) return h("p.problem", w.capital(problem), " ", w.rule(rule));
  const [bid, ask, turn] = isSale(market) ? [market.ask, market.bid, -1] : [market.bid, market.ask, 1];
  return h(
    ".named",
    h("p.strategy", w.side(turn < 0 ? "sell" : "buy"), ` ${name}`),
    h(
      "p.sbbo",
      h("span.dim", term(draft.legs.length > 1 ? "SBBO" : "NBBO"), " "),
      h("b.buy", w.price(bid, turn)),
      h("i", " × "),
      h("b.sell", w.price(ask, turn)),
    ),
  );
}

function legLine({ symbol, side, ratio }, { name, bid, ask }, index) {
  return h(
    "li.leg",
    { data: { key: symbol } },
    h(
      `button.${side}`,
      { type: "button", data: { do: "flip", index }, "aria-label": `${w.capital(side)} ${name}: turn it round` },
      w.capital(side),
    ),
    h("input", {
      type: "number",
      min: 1,
      max: MAX_RATIO,
      value: ratio,
      required: "",
      data: { index },
      "aria-label": `Ratio of ${name}`,
    }),
    h("span.what", { title: symbol }, name),
    h("span.dim", `${w.price(bid)} × ${w.price(ask)}`),
    h("button.quiet", { type: "button", data: { do: "remove", index }, "aria-label": `Remove ${name}` }, "×"),
  );
}

function drawPayoff({ payoff: worth, market, multiplier }) {
  const price = netPrice() ?? (market?.ask ? Number(market.ask) : NaN);
  const quantity = Number(form.quantity.value) * (draft.legs.length === 1 ? draft.legs[0].ratio : 1);
  if (!market || !Number.isFinite(price) || !(quantity > 0)) return show($("#payoff"));
  const total = price * multiplier * quantity;
  show(
    $("#payoff"),
    h(
      "p.total",
      h(
        "span.dim",
        worth?.expiry ? `At expiry, ${w.date(worth.expiry)}${worth.modelled ? " (modelled)" : ""}` : "Payoff",
      ),
      h("b", `${w.money(Math.abs(total))} ${total < 0 ? "credit" : "debit"}`),
    ),
    worth && payoff(worth, price * multiplier, quantity),
  );
}

function drawResult() {
  const order = now.progress.find((each) => each.order_id === draft.sent);
  if (!order) return;
  const { order_id, quantity, filled, leaves, average_price, place, why, rule } = order;
  const status = leaves ? PLACES[place] : filled === quantity ? "Filled" : "Cancelled";
  show(
    $("#result"),
    h(
      "p",
      h(`b.${leaves ? "running" : filled === quantity ? "buy" : "dim"}`, status),
      h("span", `${w.count(filled)} of ${w.count(quantity)}`, filled > 0 && ` @ ${w.price(average_price)}`),
      leaves > 0 && h("button.quiet", { data: { do: "cancel", order: order_id } }, "Cancel"),
      h("button.quiet", { data: w.explains(order_id) }, `Explain ${order_id}`),
    ),
    why && h("p.dim", h("span", w.capital(why), " ", w.rule(rule))),
    leaves > 0 && place === "auction" && now.clock.manual && h("p.dim", "The clock is manual: advance it, below."),
  );
}

/** A spread that sells for a credit is sent as a sale of its mirror image, so its story has the ticket's prices. */
function order() {
  const { quantity, price, way, time_in_force, coa, ...rest } = Object.fromEntries(new FormData(form));
  const terms = { ...rest, quantity: Number(quantity), price: price.trim() || null };
  if (draft.legs.length === 1) {
    const [{ symbol, side, ratio }] = draft.legs;
    return { ...terms, symbol, side, quantity: terms.quantity * ratio, time_in_force };
  }
  const sells = isSale(preview().market);
  Object.assign(terms, sells ? { side: "sell", legs: draft.legs.map(flipped) } : { side: "buy", legs: draft.legs });
  if (terms.price && sells !== (way === "credit")) terms.price = `-${terms.price}`;
  if (draft.auction) return { ...terms, auction_id: draft.auction.auction_id };
  return { ...terms, time_in_force, coa: coa ? coa === "true" : null };
}

export const DRAW = { preview: draw, progress: drawResult };

export const ACTIONS = {
  flip: ({ index }) => setLegs(draft.legs.with(index, flipped(draft.legs[index]))),
  reverse: () => setLegs(draft.legs.map(flipped)),
  remove: ({ index }) => setLegs(draft.legs.toSpliced(index, 1)),
  clear() {
    draft.auction = null;
    setLegs([]);
  },
  peg({ peg }) {
    draft.peg = peg;
    draw();
  },
};

form.oninput = ({ target }) => {
  const { index } = target.dataset;
  if (index && target.validity.valid)
    return setLegs(draft.legs.with(index, { ...draft.legs[index], ratio: Number(target.value) }));
  if (target === form.way) draft.knowsWay = true;
  if (target === form.price || target === form.way) draft.peg = "";
  draw();
};

form.price.onfocus = () => ACTIONS.peg({ peg: form.price.value ? "" : draft.peg }); // It must not move while it is edited.

form.onsubmit = async (event) => {
  event.preventDefault();
  if (draft.sending || !preview()?.market) return;
  const error = form.querySelector(".error");
  try {
    draft.sending = true;
    const { order_id, rejection } = await call("orders", order());
    forgetOrder();
    error.textContent = rejection ? `Order ${order_id} was rejected. ${rejection}` : "";
    if (rejection) return;
    draft.sent = order_id;
    form.client_id.value = "";
    link.ask();
  } catch (failure) {
    error.textContent = w.capital(failure.message);
  } finally {
    draft.sending = false;
  }
};

draw();
