// An airline's own flights at every airport, with those at risk first, and its own offers.

import { go } from "../address.js";
import { h } from "../dom.js";
import { deskActions, flightMenu } from "../forms/airline.js";
import { aboutRecord, recordForm } from "../forms/record.js";
import { COLUMNS, ofItsFlight } from "../parts/flights.js";
import { offersCard } from "../parts/offers.js";
import { actions, button, card, moreRows, note, overview, table, time } from "../parts/pieces.js";
import { steadyList } from "../parts/steady.js";
import { term } from "../parts/terms.js";
import { commandsRecorded } from "../record.js";
import { state } from "../state.js";
import { callSign, whole } from "../words.js";

/** @import { Address } from "../address.js" */
/** @import { Column } from "../parts/pieces.js" */

const steady = /** @type {ReturnType<typeof steadyList<OwnFlight>>} */ (steadyList());

/** @param {Desk} desk @param {Address} address */
export function deskScreen(desk, address) {
  const airline = state.session?.airline ?? "";
  const title = `${airline}'s flights${address.airport ? ` to ${address.airport}` : ""}`;
  return [
    overview(title, h("p", {}, "Those that have not left, with the ones at risk first."), [
      ["flights", whole(desk.count)],
      ["at risk", whole(desk.at_risk)],
      [term("delay", "minutes of delay"), whole(desk.delay)],
      [term("offer", "standing offers"), whole(desk.offer_count)],
    ]),
    actions(deskActions()),
    h("div.columns.desk", {}, h("div", {}, offersCard(desk), recordCard(airline)), h("div", {}, flightsCard(desk, address))),
  ];
}

/** @param {Desk} desk @param {Address} address */
function flightsCard({ flights, count: all, airports }, address) {
  const { flight, origin, destination, departure, scheduled, landing, delay } = COLUMNS;
  const act = (/** @type {OwnFlight} */ own) =>
    button("Act", () => flightMenu(own), { class: "small", "aria-label": `Act on ${callSign(own.flight.name)}` });
  /** @type {Column<OwnFlight>[]} */
  const columns = [
    ...ofItsFlight(flight, { ...origin, kind: "minor" }, destination, { ...departure, kind: "minor" }, landing, scheduled, delay),
    { name: "risk", kind: "prose", cell: (own) => [risk(own), own.by_hand && h("span.soft", {}, own.risk ? "; " : "", "moved by hand")] },
    { name: "", kind: "number", cell: act },
  ];
  const choose = (/** @type {{ target: HTMLSelectElement }} */ { target }) => go({ view: "desk", airport: target.value });
  const options = [...new Set(["", ...airports, address.airport ?? ""])];
  const chooser = h("select", { "aria-label": "Airport", value: state.address.airport ?? "", onchange: choose },
    options.map((airport) => h("option", { key: airport, value: airport }, airport || "All airports")));
  return card("own-flights", "Flights", chooser,
    steady(flights, (flights) =>
      [flights.length ? table("My flights", columns, flights, (own) => ({ key: own.flight.name })) : note("None is waiting to leave.")]),
    all > flights.length && moreRows(address));
}

/** @param {OwnFlight} own */
function risk({ risk, flight }) {
  switch (risk?.kind) {
    case "late": return [h("span.tag.bad", {}, term("late")), flight.slot !== null && [" for its slot at ", time(flight.slot)]];
    case "open_slot": return [h("span.tag.bad", {}, term(flight.status === "held" ? "held slot" : "open slot")), flight.slot !== null && [" at ", time(flight.slot)]];
    case "tight_turn": return [h("span.tag.warn", {}, term("turn", "tight turn")), ` ${risk.slack} min of slack`];
    case "stopped": return [h("span.tag.warn", {}, term("ground stop", "stopped")), " until ", time(risk.until)];
    case "long_delay": return h("span.tag", {}, "long delay");
    default: return null;
  }
}

/** @param {string} airline */
function recordCard(airline) {
  const save = button("Save", () => recordForm(airline), { class: "small" });
  return commandsRecorded(airline) > 0 && card("record", "Record for the audit", save, note(aboutRecord(airline)));
}
