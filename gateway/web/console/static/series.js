// The book of the series that the chain's cursor is on.

import { $, empty, h, show } from "./dom.js";
import { centre, ladder } from "./market.js";
import * as w from "./words.js";

export const DRAW = {
  series(book) {
    if (!book) return show($("#series"), h(".bar", h("h2", "Series")), empty("Choose a series in the chain."));
    const { symbol, name, halted } = book;
    const action = halted ? "resume" : "halt";
    const away = (levels, price) => (levels.some((level) => level.price === price) ? "+ Away" : "Away");
    const marks = [away(book.bids, book.away.bid), away(book.asks, book.away.ask)];
    show(
      $("#series"),
      h(
        ".bar",
        h("h2.title", { title: symbol }, name),
        w.status(book.status),
        h(
          "button.quiet",
          { data: w.posts(action, { symbol }), "aria-label": `${w.capital(action)} ${name}` },
          w.capital(action),
        ),
      ),
      h(".body.rungs", ladder(book, book.away, marks, ["Bids", "Price", "Offers"], "No orders rest here")),
    );
    centre($("#series .rungs"));
  },
};
