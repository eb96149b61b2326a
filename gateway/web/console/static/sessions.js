// The FIX sessions, one session's recent messages under their tags' names, and what was refused.

import { $, empty, fill, h, table } from "./dom.js";
import { link, now, wideView } from "./state.js";
import * as w from "./words.js";

const FRAMING = new Set([8, 9, 10, 34, 35, 49, 52, 56]);
const TELLING = [58, 150, 11, 9370, 54, 38, 32, 44, 31, 55]; // These tags come first in a message's one line.
const GIST = 8;

let chosen = "";

export const watch = () => ({ session: wideView() === "sessions" ? chosen : "" });

export const DRAW = {
  sessions(all) {
    if (!all.some((each) => each.comp_id === chosen) && all.length)
      ACTIONS.session({ id: (all.find((each) => each.connected) ?? all[0]).comp_id });
    fill("sessions", sessions(all));
  },
  messages: (recent) => fill("messages", messages(recent)),
  refusals({ count, rows }) {
    $("#refused").textContent = count || "";
    fill("refusals", refusals(rows));
  },
};

export const ACTIONS = {
  session({ id }) {
    chosen = $("#faults").dataset.session = id;
    $("#faults h2").textContent = `Faults on demand for ${id}`;
    $("#messages .body").replaceChildren();
    fill("sessions", sessions(now.sessions));
    if (now.messages?.session === id) DRAW.messages(now.messages);
    link.ask();
  },
};

function refusals(rows) {
  if (!rows.length) return empty("None. A refused logon or a rejected message appears here, with what to do about it.");
  const line = ({ ms, session, type, tag, reason, fix }) =>
    h(
      "li",
      h(
        "p.dim",
        h("b", type === "A" ? "Logon refused" : `Message ${type && `35=${type} `}rejected`),
        session,
        tag && h("span.badge.halted", `Tag ${tag}`),
        h("time", new Date(ms).toISOString().slice(11, 19)),
      ),
      h("p", w.capital(reason)),
      fix && h("p.fix", w.marked(w.capital(fix))),
    );
  return h("ol.refusals", rows.map(line));
}

function sessions(all) {
  const line = (each) =>
    h(
      `tr.${each.comp_id === chosen ? "chosen" : ""}.${each.connected ? "" : "dim"}`,
      { data: { key: each.comp_id, do: "session", id: each.comp_id } },
      h(
        "td",
        h(`i.lamp.${each.connected ? "on" : ""}`),
        h("button.plain", each.comp_id),
        each.held_reports > 0 && h("span.badge.halted", `${each.held_reports} held`),
      ),
      h("td.role", each.role),
      h("td", each.connected ? each.version : "offline"),
      h("td.number", w.count(each.next_in)),
      h("td.number", w.count(each.next_out)),
      h("td.number.role", w.count(each.queued_bytes)),
    );
  const connectedFirst = [...all].sort((a, b) => b.connected - a.connected);
  return table("rows", ["Session", "Role", "Link", ">Next in", ">Next out", ">Unsent bytes"], connectedFirst.map(line));
}

function messages(recent) {
  if (!recent) return empty("Choose a session.");
  if (!recent.rows.length) return empty(`${recent.session} has had no message since the exchange started.`);
  return recent.rows.map(({ direction, fields }) => {
    const [type, number, sent] = [35, 34, 52].map((tag) => fields.find(([each]) => each === tag) ?? [tag, "", "", ""]);
    const telling = TELLING.map((tag) => fields.find(([each]) => each === tag)).filter(Boolean);
    const gist = [...telling, ...fields.filter(([tag]) => !FRAMING.has(tag) && !TELLING.includes(tag))].slice(0, GIST);
    const line = ([tag, name, value, meaning]) =>
      h("tr", h("td.number.dim", tag), h("td", name), h("td.value", value, meaning && h("span.dim", ` ${meaning}`)));
    return h(
      "details.message",
      { data: { key: `${recent.session} ${direction} ${number[2]} ${sent[2]}` } },
      h(
        "summary",
        h(`span.badge.${direction}`, direction),
        h("span.number.dim", number[2]),
        h("b", type[3] || type[2]),
        h(
          "span.gist",
          gist.map(([tag, name, value, meaning]) => [h("span.dim", name || tag), ` ${meaning || value} `]),
        ),
        h("span.dim", { title: "SendingTime, UTC" }, sent[2].slice(9, 21)),
      ),
      h("table.small", fields.map(line)),
    );
  });
}
