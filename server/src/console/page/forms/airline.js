// An airline's forms for its own flights, and the buttons that open them.

import { h } from "../dom.js";
import { isCancelled } from "../parts/flights.js";
import { button } from "../parts/pieces.js";
import { now } from "../state.js";
import { callSign, moment } from "../words.js";
import { flightField, suggestions } from "./choices.js";
import { check, choice, timeField } from "./fields.js";
import { open } from "./flow.js";
import { bundleForm, quoteForm, scsForm } from "./trading.js";

export function deskActions() {
  return [
    button("Report", () => reportForm("")),
    button("Cancel", () => cancelForm("")),
    button("Swap", () => swapForm("")),
    button("Quote", () => quoteForm("")),
    button("SCS", () => scsForm()),
    button("Bundle", () => bundleForm("")),
  ];
}

/** Those that make sense for it as it stands. @param {FlightRow} flight */
export function flightActions(flight) {
  const { name, status } = flight;
  const [flies, canTrade] = [!isCancelled(flight), flight.on_ground && flight.slot !== null];
  return [
    flies && button("Report", () => reportForm(name)),
    flies && flight.on_ground && button("Cancel", () => cancelForm(name)),
    canTrade && [button("Swap", () => swapForm(name)), button("Quote", () => quoteForm(name)), button("Bundle", () => bundleForm(name))],
    status === "held" && button("Release", () => confirmOnly("release", name, "Release a slot", "Compression may then fill it.")),
    !flies && button("Reinstate", () => confirmOnly("reinstate", name, "Reinstate a flight", "It flies after all.")),
  ];
}

/** @param {OwnFlight} own */
export function flightMenu({ flight, by_hand: isMovedByHand }) {
  const { name, origin, destination, scheduled } = flight;
  const resume = () => confirmOnly("resume", name, "Resume automatic trading", "A flight that was moved by hand stays put until then.");
  open({
    title: callSign(name),
    about: `From ${origin} to ${destination}, due at ${moment(scheduled, now())}.`,
    fields: () => h("div.menu", {}, flightActions(flight), isMovedByHand && button("Resume", resume)),
  });
}

/** @param {string} flight */
function reportForm(flight) {
  /** @type {{ kind: "earliest" | "departed" | "landed", flight: string, time: string }} */
  const report = { kind: "earliest", flight, time: "" };
  open({
    title: "Report a flight",
    about: "A late flight keeps a slot, and sinks to one that it can make when Compression runs.",
    action: { airline: report },
    fields: () => [
      flightField(report, "flight", "Flight"),
      choice(report, "kind", "What", { earliest: "It can land no earlier than", departed: "It departed at", landed: "It landed at" }),
      timeField(report, "time", "Time", report.kind === "earliest" ? undefined : "now"),
      suggestions(),
    ],
  });
}

/** @param {string} flight */
function cancelForm(flight) {
  /** @type {AirlineForm} */
  const cancel = { kind: "cancel", flight, hold: false };
  open({
    title: "Cancel a flight",
    about: "Its slot stays yours, as an open one. To know what you get for it before you cancel, take a quote.",
    action: { airline: cancel },
    fields: () => [flightField(cancel, "flight", "Flight"), check(cancel, "hold", "Hold its slot back from Compression"), suggestions()],
  });
}

/** @param {string} flight */
function swapForm(flight) {
  /** @type {AirlineForm} */
  const swap = { kind: "swap", flight, other: "", knock_on: false };
  open({
    title: "Swap two slots",
    about: "Two of your flights to one airport change places. Either may be a cancelled one.",
    action: { airline: swap },
    fields: () => [
      flightField(swap, "flight", "Flight"),
      flightField(swap, "other", "With"),
      check(swap, "knock_on", "Even if an aircraft then misses its next slot"),
      suggestions(),
    ],
  });
}

/** @param {"release" | "reinstate" | "resume"} kind @param {string} flight @param {string} title @param {string} about */
function confirmOnly(kind, flight, title, about) {
  open({ title, about, action: { airline: { kind, flight } }, fields: () => null, isComplete: true });
}

/** @param {number} offer */
export function withdrawForm(offer) {
  const about = "It can no longer execute. An agent that is running may post another.";
  open({ title: "Withdraw an offer", about, action: { airline: { kind: "withdraw", offer } }, fields: () => null, isComplete: true });
}
