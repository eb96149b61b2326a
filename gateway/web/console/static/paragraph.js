// What a paragraph's chip opens.

import { call } from "./connection.js";
import { $, h } from "./dom.js";
import { marked } from "./words.js";

const MARKS = {
  Reading: "Reading: the rule's text leaves room, and this is our choice. Cboe may do otherwise.",
  Unverified: "Unverified: we did not have the rule's text, and follow Cboe's published figures or the usual practice.",
};

async function open({ paragraph }) {
  const rows = await call(`rules/${encodeURIComponent(paragraph)}`);
  const row = ({ topic, text, settings }) =>
    h(
      "li",
      topic && h("h3", topic),
      h("p", marked(text.replace(/\.?$/, "."))),
      settings.length > 0 &&
        h(
          "p.hint",
          "Settings: ",
          settings.map((each, index) => [index > 0 && ", ", h("code", each)]),
        ),
    );
  const applies = (mark) =>
    rows.some((each) => each.text.includes(`**${mark}`) || (mark === "Unverified" && each.unverified));
  const article = $("#paragraph article");
  article.replaceChildren(
    h("h2", `Rule ${rows[0].paragraph}`),
    h("p.dim", `${rows[0].section}. What this exchange does, written for a buy:`),
    h("ol", rows.map(row)),
    ...Object.keys(MARKS)
      .filter(applies)
      .map((mark) => h("p.hint", MARKS[mark])),
  );
  $("#paragraph").showModal();
  article.focus();
}

export const ACTIONS = { paragraph: open };
