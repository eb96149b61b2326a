// The clock, the market outside and the faults on demand. Each form posts its fields to the route that it names.

import { call } from "./connection.js";
import { $, empty, h, show } from "./dom.js";
import { complain, say } from "./state.js";
import * as w from "./words.js";

const options = (values) => values.map((value) => h("option", { value }, value));

export const DRAW = {
  clock({ ms, manual }) {
    $("#clock").textContent = `${w.day(ms)} · ${manual ? w.exactTime(ms) : w.time(ms)} ET`;
    $("#advance").hidden = !manual;
    $("#real-clock").hidden = manual;
    $("#manual-clock").disabled = !manual;
  },
  underlyings(all) {
    for (const select of document.querySelectorAll("select.underlyings"))
      show(select, options(all.map((each) => each.symbol)));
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
        h("button", "Lose the next"),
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
  const session = form.closest("[data-session]")?.dataset.session;
  try {
    await call(
      session ? `sessions/${encodeURIComponent(session)}/${path}` : path,
      Object.fromEntries(fields.map((each) => [each.name, value(each)])),
    );
    say(`Done: ${submitter.textContent.toLowerCase()}${session ? `, for ${session}` : ""}`);
  } catch (error) {
    complain(error);
  }
});
