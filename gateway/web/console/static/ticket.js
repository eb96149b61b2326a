// The ticket for a spread, a simple order or a response.

import { $, h, show } from "./dom.js";
import { call } from "./connection.js";
import { explain } from "./story.js";
import { KINDS, capital, opposite } from "./words.js";

const form = $("#order");
const legs = $("#legs");
let symbols = new Map();
let auctionId = null;

/** For the strategy on show, if there is one. */
export async function openOrder(book, underlyings) {
  const blank = ["buy", "sell"].map((side) => ({ symbol: "", side, ratio: 1 }));
  await open("New order", book?.legs ?? blank, null, underlyings);
  form.side.value = "buy";
  form.price.value = book?.sbbo.bid ?? "";
}

export async function openResponse(auction, underlyings) {
  await open(`Respond to ${KINDS[auction.kind]} ${auction.auction_id}`, auction.legs, auction.auction_id, underlyings);
  form.side.value = opposite(auction.side);
  form.quantity.value = auction.quantity;
  form.price.value = auction.price ?? "";
}

async function open(title, shown, auction, underlyings) {
  const series = await call("series");
  symbols = new Map(underlyings.map(({ symbol }) => [symbol, symbol]));
  for (const { name, expiry, symbol } of series) symbols.set(symbols.has(name) ? `${name} ${expiry}` : name, symbol);
  const names = new Map([...symbols].map(([name, symbol]) => [symbol, name]));
  show(
    $("#series"),
    [...symbols.keys()].map((value) => h("option", { value })),
  );
  legs.replaceChildren(...shown.map((leg) => legRow(leg, names.get(leg.symbol) ?? leg.symbol)));
  auctionId = auction;
  form.classList.toggle("response", auction !== null);
  form.querySelector("h2").textContent = title;
  form.querySelector(".error").textContent = "";
  form.client_id.value = "";
  $("#ticket").showModal();
}

function legRow({ side, ratio }, name) {
  const row = h(
    ".leg",
    h(
      "select",
      { "aria-label": "Side of the leg" },
      [side, opposite(side)].map((value) => h("option", { value }, capital(value))),
    ),
    h("input", { type: "number", min: 1, value: ratio, required: "", "aria-label": "Ratio" }),
    h("input", {
      list: "series",
      value: name,
      required: "",
      placeholder: "Series or stock",
      "aria-label": "Series or stock",
    }),
    h("button", { type: "button", "aria-label": "Remove the leg" }, "×"),
  );
  row.lastChild.onclick = () => legs.children.length > 1 && row.remove();
  return row;
}

function ticket() {
  const written = [...legs.children].map(({ children: [side, ratio, name] }) => ({
    symbol: symbols.get(name.value) ?? name.value.trim().toUpperCase(),
    side: side.value,
    ratio: Number(ratio.value),
  }));
  const { side, quantity, price, time_in_force, coa, ...rest } = Object.fromEntries(new FormData(form));
  const order = { ...rest, side, quantity: Number(quantity), price: price || null };
  if (auctionId !== null) return { ...order, legs: written, auction_id: auctionId };
  if (written.length > 1) return { ...order, legs: written, time_in_force, coa: coa ? coa === "true" : null };
  const [leg] = written;
  return {
    ...order,
    symbol: leg.symbol,
    side: leg.side === side ? "buy" : "sell",
    quantity: order.quantity * leg.ratio,
    time_in_force,
  };
}

$("#add-leg").onclick = () => legs.append(legRow({ side: "buy", ratio: 1 }, ""));

form.onsubmit = async (event) => {
  event.preventDefault();
  const send = form.querySelector(".primary");
  send.disabled = true;
  try {
    const { order_id, rejection } = await call("orders", ticket());
    if (rejection) throw new Error(`order ${order_id} was rejected. ${rejection}`);
    $("#ticket").close();
    await explain(`orders/${order_id}/explain`);
  } catch (error) {
    form.querySelector(".error").textContent = capital(error.message);
  } finally {
    send.disabled = false;
  }
};
