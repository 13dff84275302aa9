// The address holds the view, after its `#`, so that reloading, Back and a link all work. It never holds a form.

import { redraw, state } from "./state.js";

/** @typedef {Partial<Record<(typeof FIELDS)[number], string>>} Address */

/** The server draws a screen from all but the last, which picks out one airline's slots. */
const FIELDS = /** @type {const} */ (["view", "airport", "flight", "q", "rows", "at", "airline"]);
const VIEWS = ["country", "airport", "flight", "search", "desk", "log", "advisories", "terms"];

/** It sends `change` when the wanted view has changed. */
export const addresses = new EventTarget();

/** @param {Address} address */
export function link(address) {
  return `#${new URLSearchParams(FIELDS.flatMap((name) => (address[name] ? [[name, address[name]]] : [])))}`;
}

/** @param {Address | undefined} one @param {Address} other */
export function isSameScreen(one, other) {
  return one !== undefined && link({ ...one, airline: "" }) === link({ ...other, airline: "" });
}

/** The same thing is looked at, though perhaps at another entry. @param {Address} address */
export function subject({ view, airport, flight, q }) {
  return link({ view, airport, flight, q });
}

/** Shows a view, and leaves the browser's address for later. @param {Address} address */
export function peek(address) {
  state.address = address;
  addresses.dispatchEvent(new Event("change"));
  redraw();
}

/** Back returns from it. @param {Address} address */
export function go(address) {
  if (link(address) !== location.hash) history.pushState(null, "", link(address));
  peek(address);
}

/** In place of the present view. @param {Address} address */
export function replace(address) {
  history.replaceState(null, "", link(address));
  peek(address);
}

/** Takes the view from the browser's address. A token there is returned, and wiped from it. */
export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  /** @type {Address} */
  const address = Object.fromEntries(FIELDS.map((name) => [name, given.get(name) ?? ""]));
  for (const number of /** @type {const} */ (["at", "rows"])) {
    if (!/^\d{1,15}$/.test(address[number] ?? "")) address[number] = "";
  }
  replace(VIEWS.includes(address.view ?? "") ? address : {});
  return given.get("token");
}

/** Links from a view of the past stay at its entry. @param {string} airport */
export function airportLink(airport) {
  return link({ view: "airport", airport, at: state.address.at });
}

/** @param {string} flight */
export function flightLink(flight) {
  return link({ view: "flight", flight, at: state.address.at });
}
