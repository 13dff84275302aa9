// What a search has found.

import { h } from "../dom.js";
import { COLUMNS } from "../parts/flights.js";
import { actions, airportAnchor, card, note, overview, table } from "../parts/pieces.js";
import { count } from "../words.js";

/** @param {Findings} findings @param {string} typed */
export function searchScreen({ airports, flights, count: found }, typed) {
  const isEmpty = !airports.length && !found;
  return [
    overview(`Search for “${typed}”`, isEmpty && h("p", {}, "No call sign, tail or airport starts with that.")),
    airports.length > 0 && card("found-airports", count(airports.length, "airport"), null, actions(airports.map(airportAnchor))),
    found > 0 && card("found-flights", count(found, "flight"), null,
      table("Flights", Object.values(COLUMNS), flights, ({ name }) => ({ key: name })),
      found > flights.length && note(`These are the first ${flights.length}. Type more to narrow them down.`)),
  ];
}
