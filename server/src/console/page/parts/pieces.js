// The small things of which screens are made.

import { airportLink, flightLink, link } from "../address.js";
import { codeOf, ownedBy } from "../colours.js";
import { h } from "../dom.js";
import { now, redraw, state } from "../state.js";
import { callSign, clock, daysLater, stamp, whole } from "../words.js";

/** @import { Address } from "../address.js" */
/** @import { Child, Children, Props } from "../dom.js" */

/**
 * @template Row
 * @typedef {object} Column
 * @property {Child} name
 * @property {(row: Row) => Child} cell
 * @property {string} [kind] Any of `number`, `prose`, `wide`, and `minor`, which a narrow page leaves out.
 */

/** The server sends this many rows of a list unless it is asked for more, and never more than that. */
const [ROWS, MAX_ROWS] = [100, 2000];

/** @template Row @param {string} label @param {(Column<Row> | false)[]} columns @param {Row[]} rows @param {(row: Row) => Props} propsOf */
export function table(label, columns, rows, propsOf) {
  const shown = columns.filter((column) => column !== false);
  const line = (/** @type {Row} */ row) => h("tr", propsOf(row), shown.map(({ cell, kind }) => h("td", { class: kind }, cell(row))));
  return h("div.scroller", {},
    h("table", { "aria-label": label },
      h("thead", {}, h("tr", {}, shown.map(({ name, kind }) => h("th", { class: kind, scope: "col" }, name)))),
      h("tbody", {}, rows.map(line))));
}

/** @param {string} id @param {Child} title @param {Child} aside @param {Children} children */
export function card(id, title, aside, ...children) {
  return h("section.card", { id, key: id }, h("div.heading", {}, h("h3", {}, title), aside), children);
}

/** The top of a screen. @param {Child} title @param {Child} lines @param {([Child, Child] | false)[]} figures */
export function overview(title, lines, figures = []) {
  const figure = (/** @type {[Child, Child]} */ [name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value));
  return h("section.overview", {},
    h("div", {}, h("h2", {}, title), lines),
    h("dl", { id: "figures" }, figures.map((each) => each && figure(each))));
}

/** @param {Children} children */
export function note(...children) {
  return h("p.note", {}, children);
}

/** @param {string} label @param {() => void} act @param {Props} props */
export function button(label, act, props = {}) {
  return h("button", { type: "button", key: label, onclick: () => act(), ...props }, label);
}

/** A row of buttons and links. @param {Children} children */
export function actions(...children) {
  return h("div.actions", {}, children);
}

/** @param {[string, string][]} keys Each key's classes, and its meaning. */
export function legend(keys) {
  return h("ul.legend", {}, keys.map(([kind, meaning]) => h("li", {}, h("i.key", { class: kind }), meaning)));
}

/** A number, and a bar for it. @param {number} value @param {number} most @param {string} [owner] */
export function bar(value, most, owner) {
  const width = `${Math.round((100 * Math.max(value, 0)) / Math.max(most, 1))}%`;
  return h("div.bar", { style: owner && ownedBy(owner) }, h("span", {}, whole(value)), h("b", {}, h("i", { style: { width } })));
}

/** @param {string} owner */
export function ownerTag(owner) {
  return h("span.owner", { style: ownedBy(owner) }, codeOf(owner));
}

/** A time of day, marked if it is not on the day of `since`. @param {number} minute @param {number} since */
export function time(minute, since = now()) {
  const days = daysLater(minute, since);
  return h("time", { title: stamp(minute) }, clock(minute), days !== 0 && h("sup", {}, days > 0 ? `+${days}` : `−${-days}`));
}

/** A report has no page for a flight. @param {string} name */
export function flightAnchor(name) {
  return h("a", { href: !state.isSaved && flightLink(name), title: name }, callSign(name));
}

/** @param {string} airport */
export function airportAnchor(airport) {
  return h("a", { key: airport, href: airportLink(airport) }, airport);
}

/** For a list that goes on. @param {Address} address */
export function moreRows(address) {
  const rows = Number(address.rows || ROWS);
  if (rows >= MAX_ROWS) return note(`The page lists no more than ${whole(MAX_ROWS)}.`);
  return h("a.more", { href: link({ ...address, rows: String(Math.min(4 * rows, MAX_ROWS)) }) }, "Show more");
}

/** An element's width in pixels, kept current. Give the element `watch` as its `whenAdded`. @param {number} guess */
export function gauge(guess) {
  const measure = {
    width: guess,
    watch(/** @type {Element} */ node) {
      observer.disconnect();
      observer.observe(node);
    },
  };
  const observer = new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width || Math.floor(contentRect.width) === measure.width) return;
    measure.width = Math.floor(contentRect.width);
    requestAnimationFrame(redraw);
  });
  return measure;
}
