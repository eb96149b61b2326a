// The option chain. It asks for the strikes that are on screen, and draws only those.

import { $, empty, h, show } from "./dom.js";
import { sparkline } from "./plots.js";
import { link, now, setView } from "./state.js";
import * as ticket from "./ticket.js";
import * as w from "./words.js";

const ROW_PX = 26;
const MAX_ROWS = 80;
const SPARE_ROWS = 2;
const SHARES = 100;
const COLUMNS = [
  ["call", "bid"],
  ["call", "ask"],
  ["put", "bid"],
  ["put", "ask"],
];

const grid = $("#strikes");
const chosen = { underlying: "", expiry: "", series: "", placed: false };
const cursor = { row: 0, column: 1 };

const rowsOnScreen = () => Math.ceil(grid.clientHeight / ROW_PX);
const current = () => now.chain?.underlying === chosen.underlying && now.chain;

export const underlying = () => chosen.underlying;
export const watch = () => ({
  underlying: chosen.underlying,
  expiry: chosen.expiry,
  series: chosen.series,
  first: chosen.placed ? Math.max(0, Math.floor(grid.scrollTop / ROW_PX) - SPARE_ROWS) : null,
  rows: Math.min(MAX_ROWS, rowsOnScreen() + 2 * SPARE_ROWS + 1),
});

export const DRAW = {
  underlyings(all) {
    if (!all.some((each) => each.symbol === chosen.underlying) && all.length)
      choose({ underlying: (all.find((each) => each.has_chain) ?? all[0]).symbol });
    drawUnderlying();
  },
  chart: drawUnderlying,
  chain: drawChain,
};

export const ACTIONS = {
  underlying({ symbol }) {
    if (symbol !== chosen.underlying) choose({ underlying: symbol, expiry: "", series: "" });
    setView("trade");
  },
  expiry: ({ expiry }) => expiry !== chosen.expiry && choose({ expiry }),
  leg({ symbol, side, row, column }) {
    if (row) point(Number(row), Number(column));
    ticket.addLeg(symbol, side, row ? 1 : SHARES, chosen.underlying);
  },
  series: ({ row, column }) => point(Number(row), Number(column)),
};

function choose(changes) {
  Object.assign(chosen, changes, { placed: false });
  link.ask();
}

function drawUnderlying() {
  const about = now.underlyings.find((each) => each.symbol === chosen.underlying);
  const chart = now.chart?.symbol === chosen.underlying && now.chart;
  if (!about || !chart) return;
  const change = chart.price - chart.prices[0];
  const side = (name, price) =>
    h(
      `button.${name === "buy" ? "sell" : "buy"}`,
      { data: { do: "leg", symbol: about.symbol, side: name }, "aria-label": `${w.capital(name)} ${SHARES} shares` },
      w.price(price),
    );
  const move = (text, factor) =>
    h(
      "button",
      {
        data: w.posts("market", { symbol: about.symbol, price: (chart.price * factor).toFixed(2) }),
        "aria-label": `Move ${about.symbol} ${text}`,
      },
      text,
    );
  show(
    $("#spot"),
    h("h2.title", about.symbol),
    h("b.last", w.price(chart.price)),
    about.halted && w.badge("halted"),
    chart.prices.length > 0 && [
      h(`.spark.${change < 0 ? "sell" : change > 0 ? "buy" : "dim"}`, sparkline(chart.prices)),
      h(
        "span.change",
        h(
          change < 0 ? "span.sell" : change > 0 ? "span.buy" : "span",
          `${change < 0 ? "−" : "+"}${Math.abs(change).toFixed(2)}`,
        ),
        h("small", `since ${w.time(chart.since_ms)}`),
      ),
    ],
    h("span.spacer"),
    about.kind === "stock" && h(".group", h("span.hint", "Stock"), side("sell", about.bid), side("buy", about.ask)),
    chart.price && h(".group", h("span.hint", "Move"), move("−1%", 0.99), move("+1%", 1.01)),
  );
}

export function drawChain() {
  const chain = current();
  if (!chain) return;
  const isKnown = chain.expiries.some((each) => each.key === chosen.expiry);
  if (isKnown && chain.expiry !== chosen.expiry) return; // The frame is from before the choice.
  const isNew = !chosen.placed || !isKnown;
  chosen.expiry = chain.expiry;
  drawExpiries(chain, isNew);
  if (!chain.strikes) return show(grid, empty(`${chain.underlying} has no listed series.`));
  if (isNew) cursor.row = Math.min(chain.below, chain.strikes - 1);
  const rows = chain.rows.map((row, index) => line(row, chain.first + index, chain.below));
  show(grid, h(".sheet", { role: "rowgroup", css: { rows: chain.strikes } }, rows));
  grid.setAttribute("aria-rowcount", chain.strikes);
  if (isNew) {
    grid.scrollTop = ROW_PX * (chain.below - Math.floor(grid.clientHeight / ROW_PX / 2));
    chosen.placed = true;
  }
  const series = underCursor()?.symbol;
  if (isNew || (series && series !== chosen.series)) {
    chosen.series = series ?? "";
    link.ask();
  }
}

function drawExpiries({ expiries, underlying }, isNew) {
  const tab = ({ key, date, root, days }) =>
    h(
      "button",
      {
        data: { key, do: "expiry", expiry: key },
        "aria-current": key === chosen.expiry,
        tabindex: key === chosen.expiry ? 0 : -1,
      },
      w.date(date, days > 300),
      h("small", root !== underlying && `${root} `, `${days}d`),
    );
  show($("#expiries"), expiries.map(tab));
  if (isNew) $("#expiries [aria-current=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function line({ strike, call, put }, row, below) {
  const half = (series, right) => {
    const money = (right === "call") === row < below ? "in" : "out";
    if (!series) return h(`.half.${money}`);
    const first = right === "call" ? 0 : 2;
    const aside = (text, column) => h("span.dim", { data: { do: "series", row, column } }, text);
    const price = (name, side, column) => {
      const isCursor = cursor.row === row && cursor.column === column;
      return h(
        `span.quote.${name}.${ticket.sideOf(series.symbol) === side ? "taken" : ""}`,
        {
          role: "gridcell",
          "aria-label": `${w.capital(side)} ${w.strike(strike)} ${right}, ${name} ${series[name] ?? "none"}`,
          data: { do: "leg", symbol: series.symbol, side, row, column },
          ...(isCursor && { id: "cursor" }),
        },
        w.customer(series[`${name}_customer`]),
        w.price(series[name]),
      );
    };
    const delta = aside(w.status(series.status) || w.price(series.delta?.toFixed(2)), first);
    const cells = [
      aside(w.count(series.bid_size), first),
      price("bid", "sell", first),
      price("ask", "buy", first + 1),
      aside(w.count(series.ask_size), first + 1),
    ];
    return h(
      `.half.${money}.${series.symbol === chosen.series ? "shown" : ""}`,
      right === "call" ? [delta, cells] : [cells, delta],
    );
  };
  return h(
    `.strike-row.${row === below ? "money" : ""}`,
    { role: "row", "aria-rowindex": row + 1, data: { key: strike }, css: { row } },
    half(call, "call"),
    h("b", { role: "rowheader" }, w.strike(strike)),
    half(put, "put"),
  );
}

const underCursor = () => current()?.rows?.[cursor.row - now.chain.first]?.[COLUMNS[cursor.column][0]];

function point(row, column) {
  cursor.row = Math.max(0, Math.min(row, now.chain.strikes - 1));
  cursor.column = Math.max(0, Math.min(column, COLUMNS.length - 1));
  const top = cursor.row * ROW_PX;
  grid.scrollTop = Math.min(top, Math.max(grid.scrollTop, top + ROW_PX - grid.clientHeight));
  chosen.series = underCursor()?.symbol ?? chosen.series;
  drawChain();
  link.ask();
}

export function stepExpiry(step) {
  const keys = current()?.expiries?.map((each) => each.key) ?? [];
  const key = keys[keys.indexOf(chosen.expiry) + step];
  if (key) choose({ expiry: key });
  return key;
}

function take() {
  const series = underCursor();
  if (series) ticket.addLeg(series.symbol, COLUMNS[cursor.column][1] === "bid" ? "sell" : "buy", 1, chosen.underlying);
}

grid.onkeydown = (event) => {
  const { row, column } = cursor;
  const places = {
    ArrowUp: [row - 1, column],
    ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1],
    ArrowRight: [row, column + 1],
    PageUp: [row - rowsOnScreen() + 1, column],
    PageDown: [row + rowsOnScreen() - 1, column],
    Home: [now.chain?.below, column],
  };
  if (!current() || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key in places) point(...places[event.key]);
  else if (event.key === "Enter" || event.key === " ") take();
  else return;
  event.preventDefault();
};

$("#expiries").onkeydown = (event) => {
  const key = event.key.match(/^Arrow(Left|Right)$/) && stepExpiry(event.key === "ArrowLeft" ? -1 : 1);
  if (key) [...event.currentTarget.children].find((each) => each.dataset.key === key).focus();
};
grid.onscroll = () => link.ask();
new ResizeObserver(() => link.ask()).observe(grid);
ticket.onLegs(drawChain);
