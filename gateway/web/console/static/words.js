// Prices, times and names as the console writes them. A price stays the decimal string that the exchange gave.

import { h } from "./dom.js";

export const KINDS = { coa: "COA", "aon-coa": "AON COA", caim: "C-AIM", csam: "C-SAM" };
export const VENUES = {
  ...KINDS,
  book: "Book",
  opening: "Open",
  cross: "Cross",
  qcc: "QCC",
  floor: "Floor",
  variance: "Variance",
  broker: "Broker",
};

const EASTERN = { timeZone: "America/New_York" };
const TIME = new Intl.DateTimeFormat("en-GB", { ...EASTERN, timeStyle: "medium" });
const DAY = new Intl.DateTimeFormat("en-US", { ...EASTERN, weekday: "short", month: "short", day: "numeric" });

export const time = (ms) => TIME.format(ms);
export const exactTime = (ms) => `${time(ms)}.${String(ms % 1000).padStart(3, "0")}`;
export const day = (ms) => DAY.format(ms);
export const date = (iso, withYear) =>
  new Date(iso).toLocaleDateString("en-US", { timeZone: "UTC", month: "short", day: "numeric" }) +
  (withYear ? ` ’${iso.slice(2, 4)}` : "");
export const strike = (text) => text.replace(/\.?0+$/, "");
export const money = (dollars) =>
  `${dollars < 0 ? "−" : ""}$${Math.abs(dollars).toLocaleString("en-US", { minimumFractionDigits: Math.round(dollars * 100) % 100 ? 2 : 0, maximumFractionDigits: 2 })}`;
export const count = (number) => number?.toLocaleString("en-US") ?? "";
export const span = (ms) => `${ms.toLocaleString("en-US", { maximumFractionDigits: Math.abs(ms) < 10 ? 2 : 1 })} ms`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const opposite = (side) => (side === "buy" ? "sell" : "buy");

/** For a `turn` of -1, the price of the mirror image. */
export function price(text, turn = 1) {
  if (text === null || text === undefined) return "–";
  const negative = Number(text) * turn < 0;
  return (negative ? "−" : "") + text.replace("-", "");
}

export const at = (text, turn = 1) => (text === null ? "at the market" : `@ ${price(text, turn)}`);
export const side = (name) => h(`span.${name}`, capital(name));
export const rule = (paragraph) =>
  paragraph && h("button.rule", { type: "button", data: { do: "paragraph", paragraph } }, paragraph);
export const badge = (kind) => h(`span.badge.${kind}`, VENUES[kind] ?? capital(kind));
export const status = (name) => name && name !== "open" && badge(name);
export const customer = (is, title = "Priority Customer") => Boolean(is) && h("abbr.customer", { title }, "C");
export const bid = (quote) => h("td.number.buy", customer(quote.bid_customer), price(quote.bid));
export const ask = (quote) => h("td.number.sell", customer(quote.ask_customer), price(quote.ask));

/** What makes an element open an order's explanation. */
export const explains = (order, exec = "") => ({ do: "explain", order, exec });

/** What makes an element post to a route. */
export const posts = (path, body) => ({ do: "post", path, body: JSON.stringify(body) });

/** The two marks of Markdown that the exchange's own words use. */
export const marked = (text) =>
  text
    .split(/(\*\*.+?\*\*|`.+?`)/)
    .map((part, index) =>
      index % 2 ? (part[0] === "`" ? h("code", part.slice(1, -1)) : h("b", part.slice(2, -2))) : part,
    );
