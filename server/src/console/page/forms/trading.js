// An airline's forms for trading with others: a quote, an SCS and a bundle.

import { h } from "../dom.js";
import { button, note, table, time } from "../parts/pieces.js";
import { term } from "../parts/terms.js";
import { ask } from "../server.js";
import { now } from "../state.js";
import { callSign, typed } from "../words.js";
import { flightField, suggestions } from "./choices.js";
import { check, sideBySide, text, timeField } from "./fields.js";
import { edited, form, open } from "./flow.js";

/** @import { Column } from "../parts/pieces.js" */

/** As the engine has it. */
const MAX_LEGS = 64;

/** @param {string} flight */
export function quoteForm(flight) {
  const values = { flight };
  const getQuote = async () => {
    const given = values.flight.trim();
    /** @type {QuoteLine[]} */
    const lines = await ask("quote", { query: { flight: given || " " } });
    return () => (lines.length ? quoteTable(given, lines) : note(`Giving up ${callSign(given)} would move none of your flights up.`));
  };
  open({
    title: "Take a quote",
    about: "What each of your other flights could gain, if you cancelled this one. Nothing is done, and nobody is told.",
    question: { verb: "Get the quote", ask: getQuote },
    fields: () => [flightField(values, "flight", "Flight to give up"), suggestions()],
    isComplete: flight !== "",
  });
}

/** @param {string} given @param {QuoteLine[]} lines */
function quoteTable(given, lines) {
  const take = (/** @type {QuoteLine} */ line) =>
    button("SCS", () => scsForm({ given, line }), { class: "small", "aria-label": `Make an SCS for ${callSign(line.flight)}` });
  /** @type {Column<QuoteLine>[]} */
  const columns = [
    { name: "flight", cell: ({ flight }) => callSign(flight) },
    { name: "from", cell: ({ from }) => time(from) },
    { name: "to", cell: ({ to }) => time(to) },
    { name: "gain", kind: "number", cell: ({ from, to }) => from - to },
    { name: term("bridge", "bridges"), kind: "number", cell: ({ bridges }) => bridges },
    { name: "", kind: "number", cell: take },
  ];
  return table("Quote", columns, lines, ({ flight }) => ({ key: flight }));
}

/** From a quote, it asks for that gain or a better one. @param {{ given: string, line: QuoteLine }} [quoted] */
export function scsForm(quoted) {
  const cancelled = { ...blankLeg(quoted?.given ?? ""), cancel: true };
  const moved = blankLeg(quoted?.line.flight ?? "");
  if (quoted) Object.assign(moved, { from: typed(quoted.line.earliest, now()), to: typed(quoted.line.to, now()) });
  /** @type {AirlineForm} */
  const offer = { kind: "offer", legs: [cancelled, moved], until: "", group: "" };
  open({
    title: "Slot credit substitution",
    about: "One flight is cancelled only if another lands in its window.",
    action: { airline: offer },
    fields: () => [flightField(cancelled, "flight", "Cancel"), flightField(moved, "flight", "Move up"), windowFields(moved), standing(offer), suggestions()],
    isComplete: Boolean(quoted),
  }, quoted ? form : null);
}

/** @param {string} flight */
export function bundleForm(flight) {
  /** @type {AirlineForm} */
  const offer = { kind: "offer", legs: [blankLeg(flight), blankLeg("")], until: "", group: "" };
  const setLegs = (/** @type {LegForm[]} */ legs) => {
    offer.legs = legs;
    edited();
  };
  const legFields = (/** @type {LegForm} */ leg, /** @type {number} */ at) => {
    const enter = (/** @type {HTMLElement} */ node) => at > 1 && node.querySelector("input")?.focus();
    return h("fieldset.fields.leg", { "aria-label": `Leg ${at + 1}`, whenAdded: enter },
      flightField(leg, "flight", "Flight"),
      !leg.cancel && windowFields(leg),
      h("div.heading", {},
        check(leg, "cancel", "Cancel it"),
        offer.legs.length > 2 && button("Remove", () => setLegs(offer.legs.toSpliced(at, 1)), { class: "small" })));
  };
  open({
    title: "Build a bundle",
    about: "Each flight lands in its window or is cancelled, and all of it happens or none. One at least must land later, or be cancelled.",
    action: { airline: offer },
    fields: () => [
      offer.legs.map(legFields),
      offer.legs.length < MAX_LEGS && button("Add a flight", () => setLegs([...offer.legs, blankLeg("")])),
      standing(offer),
      suggestions(),
    ],
  });
}

/** @param {string} flight @returns {LegForm} */
function blankLeg(flight) {
  return { flight, cancel: false, from: "", to: "" };
}

/** @param {LegForm} leg */
function windowFields(leg) {
  return sideBySide(timeField(leg, "from", "From"), timeField(leg, "to", "To"));
}

/** @param {{ until: string, group: string }} offer */
function standing(offer) {
  return [
    sideBySide(timeField(offer, "until", "Stands until", "now or never"), text(offer, "group", "Group", { placeholder: "optional" })),
    note("An offer that stands waits for a partner. Of those in one group, one at most executes."),
  ];
}
