// A report: the same page, with its screens inside it and no server.

import { addresses, readAddress, replace } from "./address.js";
import { assignColours } from "./colours.js";
import { state } from "./state.js";

/** @import { Address } from "./address.js" */

/** @param {SavedReport} report */
export function showReport(report) {
  const frame = { sequence: 0, head: 0, now: report.now, digest: "", pace: 0, run: report.run, is_behind: false, consoles: [] };
  state.isSaved = true;
  assignColours(report.owners);
  addresses.addEventListener("change", () => {
    const { address } = state;
    if (address.view) state.shown = { address, frame, screen: screenOf(report, address) };
    else replace({ view: "airport", airport: report.first });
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
