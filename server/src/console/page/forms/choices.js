// A field for one of an airline's flights, which suggests those that have slots and says how the typed one stands.

import { h } from "../dom.js";
import { isCancelled } from "../parts/flights.js";
import { ask } from "../server.js";
import { now, redraw, state } from "../state.js";
import { callSign, moment } from "../words.js";
import { text } from "./fields.js";

/** Milliseconds between two loads, however much happens. */
const PACE = 2000;

/** @type {{ session: Session?, head: number, isResting: boolean, flights: FlightRow[] }} */
let loaded = { session: null, head: -1, isResting: false, flights: [] };

/** Those that are known, while any newer ones load. */
function flights() {
  if (loaded.session !== state.session) loaded = { session: state.session, head: -1, isResting: false, flights: [] };
  const head = state.shown?.frame.head ?? 0;
  if (loaded.head !== head && !loaded.isResting) load(loaded, head);
  return loaded.flights;
}

/** Without them, a flight can still be typed. @param {typeof loaded} into @param {number} head */
async function load(into, head) {
  into.isResting = true;
  await ask("choices").then((flights) => Object.assign(into, { flights, head }), () => {});
  redraw();
  setTimeout(() => {
    into.isResting = false;
    redraw();
  }, PACE);
}

/** @param {FlightRow} flight */
function describe(flight) {
  const slot = `slot at ${flight.destination} ${moment(flight.slot ?? flight.landing, now())}`;
  return isCancelled(flight) ? `cancelled; ${slot}` : `${slot}; earliest ${moment(flight.earliest, flight.landing)}`;
}

/** @template {string} Name @param {Record<NoInfer<Name>, string>} values @param {Name} name @param {string} label */
export function flightField(values, name, label) {
  const typed = values[name].replaceAll(" ", "").toUpperCase();
  const fitting = flights().filter((flight) => flight.name === typed || callSign(flight.name) === typed);
  // The line is always there, so that nothing moves when it fills.
  const hint = fitting.length === 1 ? describe(fitting[0]) : "\u00a0";
  return text(values, name, label, { list: "own-flights-list", placeholder: "call sign", hint });
}

/** A form with such fields needs this once. */
export function suggestions() {
  return h("datalist", { id: "own-flights-list" }, flights().map((flight) => h("option", { value: flight.name }, describe(flight))));
}
