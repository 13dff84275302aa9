// A report: the same page, with its screens inside it and no server.

import { addresses, readAddress } from "./address.js";
import { assignColours } from "./colours.js";
import { state } from "./state.js";

/** @import { Address } from "./address.js" */

/** @param {SavedReport} report */
export function showReport(report) {
  const frame = { sequence: 0, head: 0, now: report.now, flights: 0, digest: "", pace: 0, is_behind: false, consoles: [] };
  const isNetwork = report.country.airports.length > 1;
  state.isSaved = true;
  assignColours(report.owners);
  addresses.addEventListener("change", () => {
    const { address } = state;
    // With no view it is the summary, which alone has the run's figures.
    const view = address.view ? address : { view: isNetwork ? "country" : "airport", airport: report.first };
    state.shown = { address, frame: { ...frame, run: address.view ? null : report.run }, screen: screenOf(report, view) };
  });
  addEventListener("hashchange", readAddress);
  readAddress();
}

/** @param {SavedReport} report @param {Address} address @returns {Picture} */
function screenOf({ country, airports }, { view, airport = "" }) {
  if (view === "country") return { view, data: country };
  if (view === "terms") return { view };
  if (view === "airport" && Object.hasOwn(airports, airport)) return { view, data: airports[airport] };
  return { view: "missing", data: "that is not in this report" };
}
