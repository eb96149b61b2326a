// A session's orders, fills and positions.

import { call } from "./connection.js";
import { $, empty, h, show, table } from "./dom.js";
import { link, now, say } from "./state.js";
import * as w from "./words.js";

const STATUSES = {
  book: "Working",
  auction: "In auction",
  queue: "Queued",
  floor: "On the floor",
  broker: "With the broker",
};

const owner = $("#owner");
let chosenTable = "orders";

export const watch = () => ({ owner: owner.value, table: chosenTable });

const session = (row) => !owner.value && h("td.dim", row.session);
const time = (row) => h(owner.value ? "td.dim" : "td.dim.extra", w.time(row.ms));
const timeHeading = () => (owner.value ? "Time" : "+Time");
const headings = (...names) => names.filter((name) => name !== "Session" || !owner.value);
const what = (row) =>
  h(
    "td.name",
    h("button.plain", w.side(row.side), ` ${w.count(row.quantity)} ${row.name}`),
    row.kind && row.kind !== "order" && w.badge(row.kind),
  );
const act = (text, data, row) => h("button.quiet", { data, "aria-label": `${text} ${row.client_id}` }, text);
const none = (text) =>
  owner.value
    ? empty([
        `${text} for ${owner.value === "(console)" ? "this console" : owner.value}. `,
        h("button.quiet", { data: { do: "everyone" } }, "Show all sessions"),
      ])
    : empty(`${text}.`);

const TABLES = {
  orders({ rows, live }) {
    if (!rows.length) return none("No order yet");
    const line = (row) =>
      h(
        "tr",
        { data: { key: row.order_id, ...w.explains(row.order_id) } },
        time(row),
        session(row),
        h("td.dim.extra", row.client_id),
        what(row),
        h("td.number", row.price ?? "Market"),
        h("td.number", row.filled > 0 ? `${w.count(row.filled)} @ ${w.price(row.average_price)}` : "–"),
        h(
          "td",
          h(
            `span.badge.${row.leaves ? "working" : row.status}`,
            { title: row.why ?? "" },
            STATUSES[row.status] ?? w.capital(row.status),
          ),
        ),
        h("td.dim.extra.reason", row.why && w.capital(row.why)),
        h(
          "td.number",
          row.auction_id &&
            h("button.quiet", { data: { do: "auction", id: row.auction_id } }, `Auction ${row.auction_id}`),
          row.leaves > 0 && row.kind !== "quote" && act("Cancel", { do: "cancel", order: row.order_id }, row),
        ),
      );
    const shown = rows.filter((row) => row.leaves).length;
    return [
      table(
        "rows",
        headings(timeHeading(), "Session", "+ClOrdID", "Order", ">Price", ">Filled", "Status", "+", ""),
        rows.map(line),
      ),
      shown < live && empty(`The newest ${shown} of ${w.count(live)} live orders are shown.`),
    ];
  },
  fills({ rows }) {
    if (!rows.length) return none("No fill yet");
    const line = (row) =>
      h(
        `tr.${row.amended}`,
        { data: { key: row.exec_id, ...w.explains(row.order_id, row.exec_id) } },
        time(row),
        session(row),
        h("td.dim.extra", row.client_id),
        what(row),
        h("td.number", row.price),
        h("td", w.badge(row.venue), row.amended && w.badge(row.amended)),
        h("td", w.rule(row.rule)),
        h("td.number", row.amended !== "busted" && act("Amend", { do: "amend", exec: row.exec_id }, row)),
      );
    return table(
      "rows",
      headings(timeHeading(), "Session", "+ClOrdID", "Fill", ">Price", "Where", "Paragraph", ""),
      rows.map(line),
    );
  },
  positions({ rows, closed, open_positions, trimmed }) {
    const gain = (amount) =>
      amount === null ? "–" : h(amount < 0 ? "span.sell" : amount > 0 ? "span.buy" : "span", w.money(amount));
    const line = (row) =>
      h(
        "tr",
        { data: { key: `${row.session} ${row.symbol}`, ...w.explains(row.order_id) } },
        session(row),
        h("td.name", h("button.plain", { title: "Explain the latest order in it" }, row.name)),
        h(
          `td.number.${row.quantity < 0 ? "sell" : "buy"}`,
          `${row.quantity < 0 ? "−" : "+"}${w.count(Math.abs(row.quantity))}`,
        ),
        h("td.number", w.price(row.average_price)),
        h("td.number", w.price(row.mark)),
        h("td.number", gain(row.gain)),
      );
    return [
      rows.length
        ? table("rows", headings("Session", "Instrument", ">Held", ">Breaks even", ">Mark", ">Gain"), rows.map(line))
        : none("No position"),
      rows.length < open_positions && empty(`The newest ${rows.length} of ${w.count(open_positions)} are shown.`),
      closed !== 0 && h("p.empty", "Gain on closed positions: ", gain(closed)),
      trimmed && empty("Fills that the journal's retention has removed are not counted."),
    ];
  },
};

function draw(blotter) {
  if (blotter?.session !== owner.value || blotter.table !== chosenTable) return;
  if ($("#hold").checked && $("#blotter tbody")) return;
  show(
    $("#blotter .body"),
    blotter.read < 1 ? empty(`Reading the journal: ${Math.round(blotter.read * 100)}%`) : TABLES[chosenTable](blotter),
  );
}

function choose() {
  for (const tab of document.querySelectorAll("#tables button"))
    tab.setAttribute("aria-current", tab.dataset.table === chosenTable);
  $("#blotter .body").replaceChildren();
  draw(now.blotter);
  link.ask();
}

/** Asks whether to bust a fill or to correct it. */
function amend({ exec }) {
  const row = now.blotter.rows.find((each) => String(each.exec_id) === exec);
  if (!row) return;
  const [dialog, form] = [$("#amend"), $("#amend form[id]")];
  const legs = row.legs.length ? row.legs : [{ symbol: "", name: row.name, price: row.price }];
  dialog.querySelector("h2").textContent = `${w.capital(row.side)} ${row.quantity} ${row.name} ${w.at(row.price)}`;
  form.symbol.replaceChildren(...legs.map(({ symbol, name }) => h("option", { value: symbol }, name)));
  form.symbol.onchange = () => (form.price.value = legs[form.symbol.selectedIndex].price);
  form.symbol.onchange();
  form.querySelector(".error").textContent = "";
  form.onsubmit = async (event) => {
    event.preventDefault();
    const action = event.submitter.value;
    try {
      await call(`trades/${exec}/${action}`, action === "bust" ? {} : Object.fromEntries(new FormData(form)));
      dialog.close();
      say(action === "bust" ? "the trade is busted" : "the trade is corrected");
    } catch (error) {
      form.querySelector(".error").textContent = w.capital(error.message);
    }
  };
  dialog.showModal();
}

export const DRAW = {
  blotter: draw,
  sessions(all) {
    const traders = all.filter((each) => each.efids.length).map((each) => [each.comp_id, each.comp_id]);
    const options = [["(console)", "This console"], ["", "All sessions"], ...traders];
    show(
      owner,
      options.map(([value, text]) => h("option", { value }, text)),
    );
  },
};

export const ACTIONS = {
  amend,
  cancel: ({ order }) => call(`orders/${order}/force-cancel`, {}),
  everyone() {
    owner.value = "";
    choose();
  },
  table({ table: name }) {
    chosenTable = name;
    choose();
  },
};

owner.onchange = $("#hold").onchange = choose;
choose();
