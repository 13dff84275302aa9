// The operator's buttons, and its forms for everything but a program's terms.

import { isCancelled } from "../parts/flights.js";
import { actions, button } from "../parts/pieces.js";
import { now } from "../state.js";
import { callSign, moment } from "../words.js";
import { choice, text, timeField } from "./fields.js";
import { open } from "./flow.js";
import { blankProgram, issueForm, modelForm, remarksFields, reviseForm, scopeFields, settingsForm } from "./program.js";

/** @import { Child } from "../dom.js" */

export function countryActions() {
  return actions(
    button("Model", () => modelForm("", null)),
    button("Issue", () => issueForm(blankProgram(""))),
    button("Ground stop", () => stopForm("")),
    button("Clear", () => clearForm("")));
}

/** @param {AirportScreen} screen */
export function airportActions({ board: { summary: { airport, program, stops } }, settings }) {
  const live = program?.phase === "live" ? program : null;
  return [
    button("Model", () => modelForm(airport, live)),
    !live && button("Issue", () => issueForm(blankProgram(airport))),
    live && [
      button("Revise", () => reviseForm(blankProgram(airport), live)),
      button("Shift", () => shiftForm(airport)),
      button("Compress", () => compressForm(airport)),
      button("Clear", () => clearForm(airport)),
      settings && button("Settings", () => settingsForm(airport, settings)),
    ],
    button("Ground stop", () => stopForm(airport)),
    (live || stops.length > 0) && button("Purge", () => purgeForm(airport)),
  ];
}

/** @param {string} airport @param {Stop} stop */
export function stopActions(airport, stop) {
  const small = (/** @type {string} */ verb) => ({ class: "small", "aria-label": `${verb} stop ${stop.number}` });
  return actions(button("Change", () => stopForm(airport, stop), small("Change")), button("Lift", () => liftForm(airport, stop), small("Lift")));
}

/** @param {FlightRow} flight */
export function operatorFlightActions(flight) {
  const cancel = () => openForm("Cancel a flight", "The ledger shows that the operator did it, and not its airline.", { kind: "cancel", flight: flight.name });
  return !isCancelled(flight) && [button("Report", () => movementForm(flight)), flight.on_ground && button("Cancel", cancel)];
}

/** @param {string} title @param {string} about @param {OperatorForm} operator @param {() => Child} fields */
function openForm(title, about, operator, fields = () => null) {
  open({ title, about, action: { operator }, fields });
}

/** @param {string} airport @param {Stop} [old] */
function stopForm(airport, old) {
  const stop = {
    changing: old ? { number: old.number, scope: old.scope } : null,
    until: "",
    scope: { distance: "", origins: "" },
    remarks: { condition: "", comment: "" },
  };
  /** @type {OperatorForm} */
  const values = { kind: "stop", airport, stop };
  const about = old ? "An empty field changes nothing." : "No flight from its scope leaves before its time. Other stops stay as they are.";
  openForm(old ? `Change stop ${old.number} at ${airport}` : "Impose a ground stop", about, values, () => [
    !old && text(values, "airport", "Airport"),
    timeField(stop, "until", "Until", old && moment(old.until, now())),
    scopeFields(stop.scope, old?.scope),
    remarksFields(stop.remarks, old),
  ]);
}

/** @param {string} airport @param {Stop} stop */
function liftForm(airport, { number, scope }) {
  /** @type {OperatorForm} */
  const lift = { kind: "lift", airport, stop: { number, scope }, comment: "" };
  openForm(`Lift stop ${number} at ${airport}`, "Its flights may leave, once they have had their notice.", lift, () => text(lift, "comment", "Comment"));
}

/** @param {string} airport */
function shiftForm(airport) {
  /** @type {OperatorForm} */
  const shift = { kind: "shift", airport, minutes: "" };
  openForm(`Shift the program at ${airport}`, "Every controlled flight on the ground moves by the same minutes.", shift, () =>
    text(shift, "minutes", "Minutes", { placeholder: "like 20, or -15 for earlier" }));
}

/** @param {string} airport */
function compressForm(airport) {
  openForm(`Compress ${airport}`, "Flights move up into open slots, and late flights sink to slots that they can make.", { kind: "compress", airport });
}

/** @param {string} airports */
function clearForm(airports) {
  /** @type {OperatorForm} */
  const clear = { kind: "clear", airports };
  openForm("Run a clearing round", "All standing and flex offers are matched at once. No airline ends worse off.", clear, () =>
    text(clear, "airports", "Airports", { placeholder: "every one that trades" }));
}

/** @param {string} airport */
function purgeForm(airport) {
  /** @type {OperatorForm} */
  const purge = { kind: "purge", airport, comment: "" };
  openForm(`Purge ${airport}`, "The program ends, and every stop is lifted. It cannot be undone.", purge, () => text(purge, "comment", "Comment"));
}

/** @param {FlightRow} flight */
function movementForm({ name, status }) {
  /** @type {{ kind: "departed" | "landed", flight: string, time: string }} */
  const report = { kind: status === "departed" ? "landed" : "departed", flight: name, time: "" };
  open({
    title: `Report ${callSign(name)}`,
    about: "Without a report, the exchange goes by the clock.",
    action: { airline: report },
    fields: () => [choice(report, "kind", "What", { departed: "It departed at", landed: "It landed at" }), timeField(report, "time", "Time", "now")],
  });
}
