// Every program and ground stop, with the worst first.

import { h } from "../dom.js";
import { countryActions } from "../forms/operator.js";
import { mapCard } from "../parts/map.js";
import { airportAnchor, bar, card, note, overview, table, time } from "../parts/pieces.js";
import { steadyList } from "../parts/steady.js";
import { term } from "../parts/terms.js";
import { mayActAs } from "../state.js";
import { whole } from "../words.js";

/** @import { Column } from "../parts/pieces.js" */

const steady = /** @type {ReturnType<typeof steadyList<Controlled>>} */ (steadyList());

/** @param {Country} country */
export function countryScreen({ airports }) {
  const inForce = airports.filter((airport) => airport.in_force);
  const sum = (/** @type {(airport: Controlled) => number} */ part) => whole(inForce.reduce((total, each) => total + part(each), 0));
  return [
    overview("The country", h("p", {}, "Every ", term("ground delay program"), " and ", term("ground stop"), ", worst first."), [
      ["programs", sum(({ summary }) => Number(summary.program?.phase === "live"))],
      ["ground stops", sum(({ summary }) => summary.stops.length)],
      ["flights", sum(({ totals }) => totals.flights)],
      [term("delay", "minutes of delay"), sum(({ totals }) => totals.delay)],
    ]),
    mayActAs("operator") && countryActions(),
    h("div.country", {},
      mapCard(airports),
      card("airports", "Airports", h("span.note", {}, "delays in minutes"),
        steady(airports, (airports) => [airports.length ? airportsTable(airports) : note("No program or stop has been issued yet.")]))),
  ];
}

/** @param {Controlled[]} airports */
function airportsTable(airports) {
  const worst = Math.max(...airports.map(({ totals }) => totals.delay));
  /** @type {Column<Controlled>[]} */
  const columns = [
    { name: "airport", cell: ({ summary }) => h("b", {}, airportAnchor(summary.airport)) },
    { name: "control", kind: "prose", cell: controls },
    { name: "flights", kind: "number minor", cell: ({ totals }) => whole(totals.flights) },
    { name: "mean", kind: "number", cell: ({ totals }) => whole(totals.mean) },
    { name: "longest", kind: "number minor", cell: ({ totals }) => whole(totals.longest) },
    { name: "in all", kind: "wide minor", cell: ({ totals }) => bar(totals.delay, worst) },
  ];
  return table("Airports", columns, airports, (airport) => ({ key: airport.summary.airport, class: !airport.in_force && "over" }));
}

/** @param {Controlled} airport */
function controls({ summary: { program, stops } }) {
  const why = (/** @type {Program | Stop} */ { scope, condition }) =>
    h("span.soft", {}, [scope !== "all origins" && `, from ${scope}`, condition && ` · ${condition}`]);
  return [
    stops.map((stop) => h("div", {}, h("span.tag.bad", {}, "stop"), " until ", time(stop.until), why(stop))),
    program && h("div", {}, h("span.tag", {}, program.phase === "live" ? "GDP" : program.phase), " ",
      time(program.start), "–", time(program.end), ` at ${program.rates}`, why(program)),
  ];
}
