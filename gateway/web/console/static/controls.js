// The clock, the market outside and the faults on demand. Each form posts its fields to the route that it names.
// A button's `data-done` says what came of it, with % for the session, symbol or EFID.

import * as chain from "./chain.js";
import { call } from "./connection.js";
import { $, empty, h, show } from "./dom.js";
import { complain, now, say } from "./state.js";
import * as w from "./words.js";

const options = (values) => values.map((value) => h("option", { value }, value));

let followed = "";

/** The forms start on the underlying whose chain is on show, and offer its chosen series. */
function followChain() {
  const symbols = now.underlyings.map((each) => each.symbol);
  for (const select of document.querySelectorAll("select.underlyings")) {
    show(select, options(symbols));
    if (followed !== chain.underlying()) select.value = chain.underlying();
  }
  followed = chain.underlying();
  show($("#symbols"), options(symbols), now.series && h("option", { value: now.series.symbol }, now.series.name));
}

export const DRAW = {
  series: followChain,
  clock({ ms, manual }) {
    $("#clock").textContent = `${w.day(ms)} · ${manual ? w.exactTime(ms) : w.time(ms)} ET`;
    $("#advance").hidden = !manual;
    $("#real-clock").hidden = manual;
    $("#manual-clock").disabled = !manual;
  },
  underlyings(all) {
    followChain();
    const chip = ({ symbol, halted, bid, ask }) => {
      const middle = bid && ask ? ((Number(bid) + Number(ask)) / 2).toFixed(2) : "–";
      const action = halted ? "Resume" : "Halt";
      return h(
        `.underlying.${halted ? "halted" : ""}`,
        h(
          "button.plain",
          { data: { do: "underlying", symbol }, "aria-label": `The chain of ${symbol}` },
          h("b", symbol),
          ` ${halted ? "Halted" : middle}`,
        ),
        h(
          "button.quiet",
          { data: w.posts(action.toLowerCase(), { symbol }), "aria-label": `${action} ${symbol}` },
          action,
        ),
      );
    };
    show($("#underlyings"), all.map(chip));
  },
  sessions: (all) => show($("#efids"), options([...new Set(all.flatMap((each) => each.efids))])),
  outside({ motion, seed }) {
    for (const button of document.querySelectorAll("#motions button"))
      button.setAttribute("aria-pressed", button.value === motion);
    $("#seed").placeholder = seed;
  },
  feeds(feeds) {
    const line = ([name, losing]) =>
      h(
        "form",
        { data: { path: `feeds/${name}/drop` } },
        h(
          "label",
          `Datagrams of the ${name} feed`,
          h("input", { name: "count", type: "number", min: 0, value: 1, required: "" }),
        ),
        h("button", { data: { done: `the ${name} feed will lose them` } }, "Lose the next"),
        losing > 0 && h("span.badge.halted", `${losing} to go`),
      );
    const lines = Object.entries(feeds).map(line);
    show($("#feeds"), lines.length ? lines : empty("The binary feeds are off. Start the server with --pitch."));
  },
};

export const ACTIONS = { post: ({ path, body }) => call(path, JSON.parse(body)) };

function value(field) {
  if (field.type === "number") return Number(field.value) * (field.dataset.times ?? 1);
  return field.name === "active" ? field.value === "true" : field.value.trim();
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  const path = submitter?.dataset.path ?? form.dataset.path;
  if (!path) return;
  event.preventDefault();
  const fields = [...form.elements].filter(
    (each) => each.name && each.value && (each.type !== "submit" || each === submitter),
  );
  if (form.dataset.needs && fields.length < 2) return say(form.dataset.needs, "error");
  const session = form.closest("[data-session]")?.dataset.session;
  try {
    const body = Object.fromEntries(fields.map((each) => [each.name, value(each)]));
    await call(session ? `sessions/${encodeURIComponent(session)}/${path}` : path, body);
    say(submitter.dataset.done.replace("%", () => session ?? body.symbol ?? body.efid));
  } catch (error) {
    complain(error);
  }
});
