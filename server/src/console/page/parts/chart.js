// Arrivals against capacity, before control and after. The two charts have one scale, so that they can be compared.

import { h } from "../dom.js";
import { now } from "../state.js";
import { clock } from "../words.js";
import { card, gauge, legend } from "./pieces.js";

/** Minutes in a bar. */
const PERIOD = 15;
/** Pixels. */
const [HEIGHT, LEFT, TOP, FLOOR, LABEL] = [132, 24, 8, 112, 46];

const room = gauge(440);

/** @param {Period[]} periods */
export function demandCard(periods) {
  const keys = periods.some(({ capacity }) => capacity !== null) && legend([["within", "within capacity"], ["over", "over it"], ["limit", "capacity"]]);
  return card("demand", "Arrivals by the quarter hour", keys,
    h("div.pair", {},
      h("figure", { whenAdded: room.watch }, h("figcaption", {}, "Before control"), chart(periods, "before")),
      h("figure", {}, h("figcaption", {}, "After control"), chart(periods, "after"))));
}

/** @param {Period[]} periods @param {"before" | "after"} when */
function chart(periods, when) {
  const { width } = room;
  const tallest = Math.max(4, ...periods.flatMap(({ before, after, capacity }) => [before, after, capacity ?? 0]));
  const [most, step] = [2 * Math.ceil(tallest / 2), (width - LEFT) / Math.max(periods.length, 1)];
  const x = (/** @type {number} */ minute) => LEFT + ((minute - (periods[0]?.from ?? 0)) / PERIOD) * step;
  const y = (/** @type {number} */ count) => FLOOR - (count / most) * (FLOOR - TOP);

  const rule = (/** @type {number} */ count) => [
    h("line.grid", { x1: LEFT, x2: width, y1: y(count), y2: y(count) }),
    h("text", { x: LEFT - 5, y: y(count) + 4, "text-anchor": "end" }, count),
  ];
  const column = (/** @type {Period} */ { from, capacity, [when]: count }) => {
    const [within, place] = [Math.min(count, capacity ?? count), { x: x(from) + step * 0.1, width: step * 0.8 }];
    return h("g", {},
      h("title", {}, `${clock(from)}Z: ${count} arrivals${capacity === null ? "" : `, capacity ${capacity}`}`),
      h("rect.within", { ...place, y: y(within), height: FLOOR - y(within) }),
      h("rect.over", { ...place, y: y(count), height: y(within) - y(count) }));
  };
  const limit = periods.map(({ from, capacity }, at) => {
    const goesOn = at > 0 && periods[at - 1].capacity !== null;
    return capacity === null ? "" : `${goesOn ? "L" : "M"}${x(from)} ${y(capacity)}h${step}`;
  });
  const minutesApart = 60 * Math.ceil(LABEL / ((60 / PERIOD) * step));
  const hours = periods.map(({ from }) => from).filter((from) => from % minutesApart < PERIOD && x(from) < width - LABEL / 3);
  const excess = periods.reduce((sum, period) => sum + Math.max(0, period[when] - (period.capacity ?? Infinity)), 0);
  const label = `Arrivals ${when} control: ${excess} are over their quarter hour's capacity`;

  return h("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": label },
    [0, most / 2, most].map(rule),
    periods.map(column),
    h("path.limit", { d: limit.join(""), "stroke-width": Math.min(1.5, step / 6).toFixed(2) }),
    hours.map((from) => h("text", { x: x(from), y: HEIGHT - 5, "text-anchor": "middle" }, clock(from - (from % 60)))),
    x(now()) >= LEFT && x(now()) <= width && h("path.now", { d: `M${x(now())} 0V${FLOOR}` }));
}
