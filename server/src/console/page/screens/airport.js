// One airport: its terms and figures, its demand, its stops, its slots, its airlines and its trades.

import { link, replace } from "../address.js";
import { codeOf, ownedBy } from "../colours.js";
import { h } from "../dom.js";
import { airportActions, stopActions } from "../forms/operator.js";
import { demandCard } from "../parts/chart.js";
import { COLUMNS } from "../parts/flights.js";
import { actions, bar, button, card, note, overview, table } from "../parts/pieces.js";
import { slotsCard } from "../parts/slots.js";
import { term } from "../parts/terms.js";
import { tradesCard } from "../parts/trades.js";
import { mayActAs, now, state } from "../state.js";
import { count, moment, stamp, whole } from "../words.js";

/** @import { Column } from "../parts/pieces.js" */

/** @param {AirportScreen} screen */
export function airportScreen(screen) {
  const { summary, airlines, demand, slots, trades } = screen.board;
  const { airport, program, stops } = summary;
  // A program that is over is only a record. It gives way to a stop that is in force.
  const isOnlyStopped = stops.length > 0 && program?.phase !== "live";
  const hasSlots = slots.length > 0 && !isOnlyStopped;
  const chosen = airlines.find(({ airline }) => airline === state.address.airline)?.airline ?? "";
  return [
    top(screen, isOnlyStopped),
    !state.isSaved && actions(mayActAs("operator") && airportActions(screen), links(airport)),
    h("div.columns", {},
      h("div", {},
        demandCard(demand),
        stops.map((stop, at) => stopCard(airport, stop, screen.stopped[at], chosen)),
        hasSlots && slotsCard(screen, chosen)),
      h("div", {}, airlines.length > 0 && airlinesCard(airlines, chosen, hasSlots), hasSlots && tradesCard(trades))),
  ];
}

/** @param {AirportScreen} screen @param {boolean} isOnlyStopped */
function top({ board: { summary, totals, average, open, wasted }, settings }, isOnlyStopped) {
  const { airport, stop, stops } = summary;
  const program = isOnlyStopped ? null : summary.program;
  if (!program && !stop) return overview(airport, h("p", {}, "It has no program and no ground stop."));
  const phase = program && program.phase !== "live" ? ` (${program.phase})` : "";
  const kinds = [program && `ground delay program${phase}`, stop && (stops.length > 1 ? `${stops.length} ground stops` : "ground stop")];
  const lines = program && [
    h("p", { id: "terms" }, `${stamp(program.start)} to ${moment(program.end, program.start)}, at `, term("rate", program.rates),
      " landings an hour, for flights from ", term("scope", program.scope)),
    remarks(program, settings && inWords(settings)),
  ];
  return overview(`${airport} ${kinds.filter(Boolean).join(" and ")}`, lines, [
    [program ? "flights" : "flights held", whole(totals.flights)],
    [term("delay", "mean delay"), `${whole(totals.mean)} min`],
    whole(average) !== whole(totals.mean) && [term("exempt", "without exempt"), `${whole(average)} min`],
    ["longest", `${whole(totals.longest)} min`],
    Boolean(program) && [term("saved", "saved, net"), `${whole(totals.saved)} min`],
    Boolean(program) && [term("open slot", "open slots"), whole(open)],
    Boolean(program) && [term("wasted slot", "wasted"), whole(wasted)],
  ]);
}

/** @param {Settings} settings */
function inWords({ trading, adaptive, clearing, compress_every: compress, clear_every: clear }) {
  const trade = trading ? `${clearing} rounds${clear ? ` every ${clear} min` : ""}` : "no trading";
  return [trade, adaptive && "adaptive compression", compress && `Compression every ${compress} min`].filter(Boolean).join(", ");
}

/** @param {Program | Stop} control @param {string?} [more] */
function remarks({ condition, comment }, more) {
  return h("p.remarks", {}, [condition, comment, more].filter(Boolean).join(" · "));
}

/** @param {string} airport */
function links(airport) {
  const role = state.session?.role;
  return [
    role === "airline" && h("a", { href: link({ view: "desk", airport }) }, `My flights to ${airport}`),
    h("a", { href: link({ view: "advisories", airport }) }, "Advisories"),
    role === "operator" && h("a", { href: link({ view: "log", airport }) }, `Log of ${airport}`),
  ];
}

/** @param {string} airport @param {Stop} stop @param {Stopped} stopped @param {string} chosen */
function stopCard(airport, stop, { origins, count: held, flights }, chosen) {
  const { flight, owner, origin, scheduled, departure, landing, delay } = COLUMNS;
  const title = [term("ground stop", `Ground stop ${stop.number}`), ` until ${moment(stop.until, now())}, for flights from ${stop.scope}`];
  const propsOf = (/** @type {FlightRow} */ row) => ({ key: row.name, class: chosen && chosen !== row.owner && "dim" });
  return card(`stop-${stop.number}`, title, mayActAs("operator") && stopActions(airport, stop),
    remarks(stop),
    note(`Since ${moment(stop.since, now())}. It holds ${count(held, "flight")}.`, held > flights.length && " The first are listed."),
    origins.length > 0 && h("details.note", {}, h("summary", {}, `Its scope has ${count(origins.length, "airport")}`), origins.join(" ")),
    held > 0 && h("div.short", {}, table(`Flights of stop ${stop.number}`, [flight, owner, origin, departure, landing, scheduled, delay], flights, propsOf)));
}

/** @param {Delays[]} airlines @param {string} chosen @param {boolean} hasSlots */
function airlinesCard(airlines, chosen, hasSlots) {
  const most = Math.max(...airlines.map(({ mean }) => mean));
  const choose = (/** @type {string} */ airline) => replace({ ...state.address, airline: airline === chosen ? "" : airline });
  const chooser = (/** @type {Delays} */ { airline }) =>
    button(codeOf(airline), () => choose(airline), { class: "owner", style: ownedBy(airline), "aria-pressed": String(airline === chosen) });
  /** @type {(Column<Delays> | false)[]} */
  const columns = [
    { name: "airline", cell: chooser },
    { name: "flights", kind: "number", cell: ({ flights }) => whole(flights) },
    { name: "mean delay", kind: "wide", cell: ({ airline, mean }) => bar(mean, most, airline) },
    { name: "longest", kind: "number", cell: ({ longest }) => whole(longest) },
    hasSlots && { name: term("saved"), kind: "number", cell: ({ saved }) => whole(saved) },
  ];
  const hint = chosen ? `showing ${chosen}; choose it again for all` : "in minutes; choose one to pick it out";
  return card("airlines", "Airlines", h("span.note", {}, hint),
    table("Airlines", columns, airlines.toSorted((a, b) => b.flights - a.flights), ({ airline }) => ({ key: airline })),
    hasSlots && note("An airline may give up minutes in a trade to save money, which only it can see."));
}
