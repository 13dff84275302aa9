// One flight: how it stands, its aircraft's day, and its history.

import { link } from "../address.js";
import { h } from "../dom.js";
import { flightActions } from "../forms/airline.js";
import { operatorFlightActions } from "../forms/operator.js";
import { COLUMNS, isCancelled, ofItsFlight } from "../parts/flights.js";
import { actions, airportAnchor, card, note, overview, ownerTag, table, time } from "../parts/pieces.js";
import { term } from "../parts/terms.js";
import { mayActAs, now, state } from "../state.js";
import { callSign, count, moment, stamp, whole } from "../words.js";

/** @import { Column } from "../parts/pieces.js" */

/** @param {FlightScreen} screen */
export function flightScreen(screen) {
  const { name, legs } = screen;
  const flight = legs.find((leg) => leg.flight.name === name)?.flight;
  if (!flight) {
    const why = screen.steps.length ? "The exchange has forgotten it, all but its history." : "The exchange did not know it yet.";
    return [overview(callSign(name), h("p", {}, why)), historyCard(screen)];
  }
  const isOwn = mayActAs("airline") && state.session?.airline === flight.owner;
  return [
    top(flight),
    isOwn && actions(flightActions(flight)),
    mayActAs("operator") && actions(operatorFlightActions(flight)),
    aircraftCard(flight, legs),
    historyCard(screen),
  ];
}

/** @param {FlightRow} flight */
function top(flight) {
  const { name, owner, origin, destination, status, scheduled, earliest, slot } = flight;
  const flies = !isCancelled(flight);
  const title = [callSign(name), " ", ownerTag(owner), ` ${origin} to `, airportAnchor(destination)];
  return overview(title, h("p", {}, `${name}, due at ${stamp(scheduled)}`), [
    ["status", status],
    flies && ["departs", time(flight.departure)],
    flies && earliest !== scheduled && [term("earliest"), time(earliest)],
    slot !== null && [term("slot"), time(slot)],
    flies && ["lands", time(flight.landing)],
    flies && [term("delay"), `${whole(flight.delay)} min`],
  ]);
}

/** @param {FlightRow} own @param {Leg[]} legs */
function aircraftCard(own, legs) {
  const { flight, origin, destination, status, departure, scheduled, slot, landing, delay } = COLUMNS;
  /** @type {Column<Leg>[]} */
  const columns = [
    ...ofItsFlight(flight, origin, destination, status, departure, slot, landing, scheduled, delay),
    { name: term("turn", "turn before"), kind: "number minor", cell: ({ turn }) => turn },
    { name: term("slack"), kind: "number", cell: ({ slack }) => slack !== null && h("span", { class: slack < 0 && "bad" }, slack) },
  ];
  const propsOf = (/** @type {Leg} */ leg) => ({ key: leg.flight.name, "aria-current": leg.flight === own && "true" });
  return card("aircraft", own.tail ? `The day of aircraft ${own.tail}` : "Its aircraft's day", null,
    table("Legs", columns, legs, propsOf),
    legs.length === 1 && note("No other leg is linked to this one."));
}

/** Newest first. Each step leads to the flight as it was then. @param {FlightScreen} screen */
function historyCard({ name, steps, earlier_steps: earlier }) {
  const item = (/** @type {Step} */ { sequence, time: minute, actor, text }, /** @type {number} */ at) =>
    h("li", { key: earlier + at },
      h("span.note", {}, h("a", { href: link({ view: "flight", flight: name, at: String(sequence) }) }, `#${sequence}`),
        ` at ${moment(minute, now())}, by ${actor}`),
      h("span", {}, text));
  return card("history", "History", h("span.note", {}, "newest first"),
    h("ol.steps", {}, steps.map(item).reverse()),
    earlier > 0 && note(`The command history lists ${count(earlier, "earlier step")} too.`));
}
