// The operator's log, and an airport's advisories.

import { link } from "../address.js";
import { h } from "../dom.js";
import { airportAnchor, card, moreRows, note, overview, table, time } from "../parts/pieces.js";
import { term } from "../parts/terms.js";
import { count, whole } from "../words.js";

/** @import { Address } from "../address.js" */
/** @import { Column } from "../parts/pieces.js" */

/** The most that a line of the log names. */
const AIRPORTS_NAMED = 4;

/** @param {Log} log @param {Address} address */
export function logScreen({ lines, has_more: hasMore }, address) {
  const moved = (/** @type {[number, number]} */ [flights, minutes]) => flights > 0 && `${whole(flights)} by ${whole(minutes)} min`;
  /** @type {Column<LogLine>[]} */
  const columns = [
    { name: "entry", cell: entryLink },
    { name: "time", cell: (line) => time(line.time) },
    { name: "by", cell: ({ token }) => token },
    { name: "at", cell: ({ airports }) => (airports.length > AIRPORTS_NAMED ? count(airports.length, "airport") : airports.join(" ")) },
    { name: "what", kind: "prose", cell: ({ what, reason }) => [what, reason && h("div.soft", {}, reason)] },
    { name: "advisory", kind: "minor", cell: ({ advisories }) => advisories.join(", ") },
    { name: "flights later", kind: "number minor", cell: ({ later }) => moved(later) },
    { name: "flights earlier", kind: "number minor", cell: ({ earlier }) => moved(earlier) },
  ];
  return [
    overview(["The operator's log", address.airport && [" of ", airportAnchor(address.airport)]], h("p", {}, "Who did what, and why.")),
    card("log", "Commands", h("span.note", {}, "newest first"),
      lines.length ? table("Log", columns, lines, ({ sequence }) => ({ key: sequence })) : note("Nothing has been done yet."),
      hasMore && moreRows(address)),
  ];
}

/** To its airport, or the country, as the command left it. @param {LogLine} line */
function entryLink({ sequence, airports }) {
  const place = airports.length === 1 ? { view: "airport", airport: airports[0] } : { view: "country" };
  return h("a", { href: link({ ...place, at: String(sequence) }) }, `#${sequence}`);
}

/** @param {Advisories} advisories @param {Address} address */
export function advisoriesScreen({ airport, list, issued }, address) {
  const item = (/** @type {Advisory} */ { text, holds }, /** @type {number} */ at) =>
    h("section.card.advisory", { key: issued - at }, h("span.tag", { class: holds && "good" }, holds ? "in force" : "past"), h("pre", {}, text));
  return [
    overview([term("advisory", "Advisories"), " of ", airportAnchor(airport)], h("p", {}, issued ? "Newest first." : "It has had none.")),
    h("div.advisories", {}, list.map(item)),
    issued > list.length && moreRows(address),
  ];
}
