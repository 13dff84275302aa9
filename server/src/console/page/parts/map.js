// The airports under control, on a map whose land is every airport that has a code. Nothing else is needed to draw it.

import { airportLink } from "../address.js";
import { h } from "../dom.js";
import { redraw } from "../state.js";
import { count, whole } from "../words.js";
import { card, gauge, legend, note } from "./pieces.js";

/** @typedef {[number, number]} Pair Degrees north and east; or x and y. */
/** @typedef {{ airport: Controlled, home: Pair, x: number, y: number, radius: number }} Mark */

/** If any airport is in the contiguous US, all of that is shown. */
const US = { south: 25, north: 49, west: -124.5, east: -67 };
/** Radians of the globe: the least that the map spans, and the width of the land that is drawn for one airport. */
const [LEAST_SPAN, AROUND_AN_AIRPORT] = [0.3, 0.03];
/** Pixels. */
const [MARGIN, TALLEST, SMALLEST_MARK] = [24, 520, 12];
/** Times that marks are pushed apart. */
const NUDGES = 120;
/** Minutes of mean delay at which a mark changes its shade. */
const [LONG, SEVERE] = [30, 90];

const room = gauge(700);
/** @type {Pair[]} */
let places = [];
/** The last one drawn, since it takes thousands of points. */
let land = { view: "", path: "" };

async function loadPlaces() {
  const inside = document.getElementById("places");
  if (inside) places = JSON.parse(inside.textContent);
  else places = await fetch("places.json").then((response) => response.json()).catch(() => []);
  redraw();
}

/** @param {Controlled[]} airports */
export function mapCard(airports) {
  const placed = airports.flatMap((airport) => (airport.position ? [{ airport, position: airport.position }] : []));
  const unplaced = airports.filter((airport) => !airport.position).map((airport) => airport.summary.airport);
  const { project, scale, width, height, view } = projection(placed.map(({ position }) => position));
  const [worst, largest] = [Math.max(1, ...airports.map(({ totals }) => totals.delay)), Math.max(SMALLEST_MARK + 2, width / 32)];
  const marks = placed.map(({ airport, position }) => {
    const [x, y] = project(position);
    const radius = SMALLEST_MARK + (largest - SMALLEST_MARK) * Math.sqrt(airport.totals.delay / worst);
    return { airport, home: /** @type {Pair} */ ([x, y]), x, y, radius };
  });
  pushApart(marks, width, height);
  if (land.view !== view) {
    const dots = places.map(project).filter(([x, y]) => x > -MARGIN && x < width + MARGIN && y > -MARGIN && y < height + MARGIN);
    land = { view, path: dots.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("") };
  }

  const start = (/** @type {Element} */ node) => {
    room.watch(node);
    if (!places.length) loadPlaces();
  };
  const keys = legend([
    ["mark mild", `mean delay under ${LONG} min`], ["mark long", `to ${SEVERE}`], ["mark severe", "more"], ["mark stopped", "ground stop"],
  ]);
  return card("map", "Map", keys,
    h("div", { whenAdded: start },
      h("svg.map", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
        smoothing(scale * AROUND_AN_AIRPORT),
        h("path.land", { d: land.path, "stroke-width": scale * AROUND_AN_AIRPORT, filter: "url(#coast)" }),
        h("path.places", { d: land.path }),
        marks.map(({ home: [x, y], ...mark }) => [h("line", { x1: x, y1: y, x2: mark.x, y2: mark.y }), h("circle.site", { cx: x, cy: y, r: 2 })]),
        marks.map(drawMark))),
    note("A mark grows with its minutes of delay. Each faint dot is an airport.",
      unplaced.length > 0 && ` With no known position: ${unplaced.join(", ")}.`));
}

/** Melts discs of this width into one shape: a blur, and then a sharp edge where that is half as dense. @param {number} width */
function smoothing(width) {
  return h("filter", { id: "coast", "color-interpolation-filters": "sRGB" },
    h("feGaussianBlur", { stdDeviation: width / 2.6 }),
    h("feComponentTransfer", {}, h("feFuncA", { type: "linear", slope: 16, intercept: -8 })));
}

/** The table has the same links, for the keyboard. @param {Mark} mark */
function drawMark({ airport: { summary, totals, in_force: isInForce }, x, y, radius }) {
  const shade = totals.mean < LONG ? "mild" : totals.mean < SEVERE ? "long" : "severe";
  const kinds = [isInForce ? shade : "over", summary.stop && "stopped"];
  return h("a.mark", { key: summary.airport, class: kinds, href: airportLink(summary.airport), tabindex: -1 },
    h("title", {}, `${summary.airport}: ${count(totals.flights, "flight")}, mean delay ${whole(totals.mean)} min`),
    h("circle", { cx: x.toFixed(1), cy: y.toFixed(1), r: radius.toFixed(1) }),
    h("text", { x: x.toFixed(1), y: (y + 3.5).toFixed(1), "text-anchor": "middle" }, summary.airport));
}

/** Fits the positions into the room that there is. @param {Pair[]} positions */
function projection(positions) {
  const isInUs = (/** @type {Pair} */ [north, east]) => north > US.south && north < US.north && east > US.west && east < US.east;
  /** @type {Pair[]} */
  const coasts = [[US.north, US.west], [US.south, -81], [45, US.east], [US.north, -95], [34, -121]];
  const shown = positions.some(isInUs) || !positions.length ? [...coasts, ...positions.filter((each) => !isInUs(each))] : positions;
  const flatten = azimuthal(centreOf(shown));
  const [xs, ys] = [0, 1].map((axis) => shown.map((position) => flatten(position)[axis]));
  const [spanX, spanY] = [xs, ys].map((all) => Math.max(LEAST_SPAN, Math.max(...all) - Math.min(...all)));
  const [middleX, middleY] = [xs, ys].map((all) => (Math.max(...all) + Math.min(...all)) / 2);
  const { width } = room;
  const scale = Math.min((width - 2 * MARGIN) / spanX, (TALLEST - 2 * MARGIN) / spanY);
  const height = Math.round(spanY * scale + 2 * MARGIN);
  /** @type {(position: Pair) => Pair} */
  const project = (position) => {
    const [x, y] = flatten(position);
    return [width / 2 + (x - middleX) * scale, height / 2 - (y - middleY) * scale];
  };
  return { project, scale, width, height, view: `${shown} ${width} ${places.length}` };
}

/** @param {number} degrees */
function radians(degrees) {
  return (degrees * Math.PI) / 180;
}

/** In radians. Longitudes are averaged as directions, which holds across the date line. @param {Pair[]} positions @returns {Pair} */
function centreOf(positions) {
  const sum = (/** @type {(position: Pair) => number} */ part) => positions.reduce((total, each) => total + part(each), 0);
  const east = Math.atan2(sum((each) => Math.sin(radians(each[1]))), sum((each) => Math.cos(radians(each[1]))));
  return [radians(sum((each) => each[0]) / positions.length), east];
}

/** The azimuthal equidistant projection. @param {Pair} centre @returns {(position: Pair) => Pair} */
function azimuthal([centreNorth, centreEast]) {
  const { sin, cos, acos, min } = Math;
  return (position) => {
    const [north, east] = [radians(position[0]), radians(position[1]) - centreEast];
    const distance = acos(min(1, sin(centreNorth) * sin(north) + cos(centreNorth) * cos(north) * cos(east)));
    const stretch = distance ? distance / sin(distance) : 1;
    return [stretch * cos(north) * sin(east), stretch * (cos(centreNorth) * sin(north) - sin(centreNorth) * cos(north) * cos(east))];
  };
}

/** Until none covers another, as New York's three would. @param {Mark[]} marks @param {number} width @param {number} height */
function pushApart(marks, width, height) {
  for (let nudge = 0, isCrowded = true; nudge < NUDGES && isCrowded; nudge++) {
    isCrowded = false;
    marks.forEach((one, at) => {
      for (const other of marks.slice(at + 1)) {
        const [dx, dy] = [other.x - one.x || 0.1, other.y - one.y];
        const distance = Math.hypot(dx, dy);
        const push = (one.radius + other.radius + 2 - distance) / distance / 2;
        if (push * distance < 0.1) continue;
        isCrowded = true;
        [one.x, one.y, other.x, other.y] = [one.x - dx * push, one.y - dy * push, other.x + dx * push, other.y + dy * push];
      }
      one.x = Math.min(Math.max(one.x, one.radius + 2), width - one.radius - 2);
      one.y = Math.min(Math.max(one.y, one.radius + 2), height - one.radius - 2);
    });
  }
}
