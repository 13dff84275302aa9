"use strict";
// The shape of the data, and the small pieces that everything is drawn with. Text only ever becomes a text node.

/**
 * Times are minutes since 1970. `picture.rs` writes all of these but Run, which is `simulate`'s report.json.
 * @typedef {{condition: string, comment: string}} Remarks
 * @typedef {Remarks & {phase: string, start: number, end: number, rates: string, scope: string}} Program
 * @typedef {Remarks & {until: number, scope: string}} Stop
 * @typedef {{airport: string, program: Program?, stop: Stop?, stops: Stop[]}} Summary
 * @typedef {{airline: string, flights: number, delay: number, mean: number, longest: number, saved: number}} Delays
 * @typedef {{from: number, before: number, after: number, capacity: number?}} Period
 * @typedef {{name: string, owner: string, scheduled: number, departure: number, control: string, late: boolean}} Flight
 * @typedef {{name: string, time: number, state: string, kind: string, flight: Flight?}} Slot
 * @typedef {{flight: string, owner: string, from: number, to: number, by: string, requested: boolean, open: boolean}} Move
 * @typedef {{sequence: number, time: number, actor: string, count: number, moves: Move[]}} Trade
 * @typedef {{summary: Summary, totals: Delays, average: number, open: number, wasted: number, airlines: Delays[], demand: Period[],
 *   slots: Slot[], trades: Trade[]}} Board
 * @typedef {{stage: string, delay: number, cost: number, percent_saved: number?, flights_moved: number,
 *   better_off: number, worse_off: number}} Stage
 * @typedef {{airline: string, rationed_cost: number, final_cost: number, percent_saved: number?}} Costs
 * @typedef {{stages: Stage[], airlines: Costs[], costs_made_up: boolean, cancelled: {flights: number}}} Run
 * @typedef {{sequence: number, time: number, actor: string, text: string}} Step
 * @typedef {{sequence: number, head: number, now: number, programs: Summary[], board: Board?, run?: Run}} Picture
 */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} classes @param {...(Node | string)} children */
function html(tag, classes = "", ...children) {
  const node = document.createElement(tag);
  if (classes) node.className = classes;
  node.append(...children);
  return node;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * Replaces an element's content. If the keyboard was in it, it goes to the new element with the same `data-key`.
 * @param {HTMLElement} parent @param {Node[]} children
 */
function refill(parent, children) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) ? focused.dataset.key : undefined;
  parent.replaceChildren(...children);
  if (key === undefined) return;
  const twin = parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  (twin instanceof HTMLElement ? twin : parent).focus({ preventScroll: true });
}

/** @param {HTMLElement} table @param {string[]} columns @param {(Node | string)[][]} rows */
function fillTable(table, columns, rows) {
  const head = html("thead", "", html("tr", "", ...columns.map((column) => html("th", "", column))));
  const body = html("tbody", "", ...rows.map((row) => html("tr", "", ...row.map((cell) => html("td", "", cell)))));
  refill(table, [head, body]);
}

/** A number, and a bar for it. @param {number} value @param {number} most */
function bar(value, most) {
  const fill = html("i");
  fill.style.width = `${(100 * Math.max(value, 0)) / Math.max(most, 1)}%`;
  return html("div", "bar", html("span", "", whole(value)), html("b", "", fill));
}

/** @param {number} value */
function whole(value) {
  return (Math.round(value) || 0).toLocaleString("en-US");
}

/** @param {number} minutes */
function stamp(minutes) {
  return new Date(minutes * 60000).toISOString().slice(0, 16).replace("T", " ");
}

/** @param {number} minutes */
function clock(minutes) {
  return stamp(minutes).slice(11);
}

/** @param {string} flight A full name, like UA557/PHL/021100. */
function callSign(flight) {
  return flight.split("/")[0];
}

// Light enough for dark text. Colour only helps: wherever it marks an owner, the owner's code is there too.
const PALETTE = ["#8fbcf7", "#f7c46c", "#86d6b0", "#f5a3a3", "#c4adf2", "#e3e07a", "#7fd6e3", "#f2a9d8", "#c9b79c", "#b4dd83", "#f7a877", "#b9c4d4"];
/** @type {Map<string, string>} */
const colours = new Map();

/** An owner keeps the colour that it first got. @param {string} owner */
function colourOf(owner) {
  const colour = colours.get(owner) ?? PALETTE[colours.size % PALETTE.length];
  colours.set(owner, colour);
  return colour;
}

/** @param {HTMLElement} node @param {string} owner */
function owned(node, owner) {
  node.style.setProperty("--owner", colourOf(owner));
  return node;
}
