// The columns of a table of flights.

import { h } from "../dom.js";
import { whole } from "../words.js";
import { airportAnchor, flightAnchor, ownerTag, time } from "./pieces.js";

/** @import { Column } from "./pieces.js" */

/** @param {FlightRow} flight */
export function isCancelled({ status }) {
  return status === "cancelled" || status === "held";
}

/** @satisfies {Record<string, Column<FlightRow>>} */
export const COLUMNS = {
  flight: { name: "flight", cell: ({ name }) => flightAnchor(name) },
  owner: { name: "owner", kind: "minor", cell: ({ owner }) => ownerTag(owner) },
  origin: { name: "from", cell: ({ origin }) => origin },
  destination: { name: "to", cell: ({ destination }) => airportAnchor(destination) },
  tail: { name: "tail", kind: "minor", cell: ({ tail }) => tail },
  status: { name: "status", cell: ({ status }) => h("span", { class: status === "late" && "bad" }, status) },
  departure: { name: "departs", cell: (flight) => !isCancelled(flight) && time(flight.departure) },
  slot: { name: "slot", kind: "minor", cell: ({ slot }) => slot !== null && time(slot) },
  landing: { name: "lands", cell: (flight) => !isCancelled(flight) && time(flight.landing) },
  scheduled: { name: "was due", kind: "minor soft", cell: ({ scheduled }) => time(scheduled) },
  delay: { name: "delay", kind: "number", cell: (flight) => !isCancelled(flight) && whole(flight.delay) },
};

/** The same columns, for rows that have a flight in them. @param {Column<FlightRow>[]} columns @returns {Column<{ flight: FlightRow }>[]} */
export function ofItsFlight(...columns) {
  return columns.map((column) => ({ ...column, cell: (row) => column.cell(row.flight) }));
}
