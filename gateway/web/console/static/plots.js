// The two small charts: an underlying's price, and a ticket's payoff.

import { h } from "./dom.js";
import * as w from "./words.js";

const SIZE = 100;

function shape(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [attribute, value] of Object.entries(attributes)) element.setAttribute(attribute, value);
  element.append(...children);
  return element;
}

const canvas = (label, ...children) =>
  shape(
    "svg",
    { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    ...children,
  );
const scale = (from, to) => (value) => (from === to ? SIZE / 2 : (SIZE * (value - from)) / (to - from));
const path = (points) => points.map((each) => each.map((value) => value.toFixed(2)).join(",")).join(" ");

export function sparkline(texts) {
  const prices = (texts.length === 1 ? [texts[0], texts[0]] : texts).map(Number);
  const [x, y] = [scale(0, prices.length - 1), scale(Math.max(...prices), Math.min(...prices))];
  const points = path(prices.map((price, index) => [x(index), y(price)]));
  return canvas(`The price went from ${texts[0]} to ${texts.at(-1)}`, shape("polyline", { points }));
}

/** `worth` is that of one unit, `cost` what one unit costs, in dollars. */
export function payoff(worth, cost, quantity) {
  const all = worth.points.map(([price, value]) => [price, Math.round((value - cost) * 100) * (quantity / 100)]);
  const crossings = all.slice(1).flatMap(([price, gain], index) => {
    const [before, earlier] = all[index];
    return earlier && Math.sign(earlier) !== Math.sign(gain)
      ? [before + ((price - before) * earlier) / (earlier - gain)]
      : [];
  });
  const near = crossings.filter((price) => Math.abs(price - worth.low) < 3 * (worth.high - worth.low));
  const room = (worth.high - worth.low) / 10;
  const [low, high] = [
    Math.max(0, Math.min(worth.low, ...near.map((each) => each - room))),
    Math.max(worth.high, ...near.map((each) => each + room)),
  ];
  const inside = [...all, ...crossings.map((price) => [price, 0])].filter(([price]) => price > low && price < high);
  const shown = [[low, gainAt(all, low)], ...inside.sort((a, b) => a[0] - b[0]), [high, gainAt(all, high)]];
  const gains = shown.map(([, gain]) => gain);
  const [x, y] = [scale(low, high), scale(Math.max(0, ...gains), Math.min(0, ...gains))];
  const area = (name, bound) =>
    shape("polygon", {
      class: name,
      points: path([[0, y(0)], ...shown.map(([price, gain]) => [x(price), y(bound(gain, 0))]), [SIZE, y(0)]]),
    });
  const [most, least] = [Math.max(...all.map(([, gain]) => gain)), Math.min(...all.map(([, gain]) => gain))];
  const figure = (name, value) => h("div", h("dt", name), h("dd", value));
  return [
    h(
      ".plot",
      canvas(
        "The gain or loss at expiry, by the underlying's price",
        area("profit", Math.max),
        area("loss", Math.min),
        shape("line", { x1: 0, x2: SIZE, y1: y(0), y2: y(0) }),
        worth.price ? shape("line", { class: "spot", x1: x(worth.price), x2: x(worth.price), y1: 0, y2: SIZE }) : "",
        shape("polyline", { points: path(shown.map(([price, gain]) => [x(price), y(gain)])) }),
      ),
    ),
    axis(low, high, worth.price),
    h(
      "dl.limits",
      figure("Most gain", h("span.buy", worth.slope > 0 ? "Unlimited" : w.money(Math.max(most, 0)))),
      figure("Most loss", h("span.sell", worth.slope < 0 ? "Unlimited" : w.money(Math.max(-least, 0)))),
      figure(
        "Breaks even",
        crossings
          .slice(0, 2)
          .map((price) => price.toFixed(2))
          .join(", ") || "–",
      ),
    ),
  ];
}

/** The present price stands under its line, and takes the place of an end that it would cover. */
function axis(low, high, price) {
  const x = price ? Math.min(1, Math.max(0, (price - low) / (high - low))) : 0.5;
  return h(
    ".ends",
    h("span", x > 0.18 && low.toFixed(0)),
    price && h("span.now", { css: { x } }, `now ${price.toFixed(2)}`),
    h("span", x < 0.82 && high.toFixed(0)),
  );
}

function gainAt(points, price) {
  const after = Math.max(
    1,
    points.findIndex(([each]) => each >= price),
  );
  const [[x0, y0], [x1, y1]] = points.slice(after - 1);
  return y0 + ((y1 - y0) * (price - x0)) / (x1 - x0);
}
