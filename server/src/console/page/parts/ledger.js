// The bar that takes a view back through the ledger.

import { go, peek, replace } from "../address.js";
import { h } from "../dom.js";
import { state } from "../state.js";
import { whole } from "../words.js";
import { button } from "./pieces.js";

/** @import { Shown } from "../state.js" */

/** The views that have a past, and what their buttons step by. @type {Record<string, string | undefined>} */
const STEPS = { country: "entry", airport: "trade", flight: "change" };

/** @param {Shown} shown */
export function ledgerBar(shown) {
  const { address } = state;
  const [step, { sequence, head }] = [STEPS[address.view ?? ""], shown.frame];
  if (!step) return null;
  const { previous, next } = neighbours(shown);
  const at = (/** @type {number?} */ entry) => ({ ...address, at: entry === null ? "" : String(entry) });
  const slid = (/** @type {{ target: HTMLInputElement }} */ { target }) => at(target.valueAsNumber < head ? target.valueAsNumber : null);
  // Back returns to the present at once, however many steps were taken in the past.
  const visit = location.hash.includes("&at=") ? replace : go;
  // A disabled button would drop the keyboard's focus.
  const stepper = (/** @type {string} */ label, /** @type {number?} */ entry, /** @type {boolean} */ isPossible) =>
    button(label, () => isPossible && visit(at(entry)), { "aria-disabled": String(!isPossible) });

  return h("footer", {},
    stepper(`◂ Previous ${step}`, previous, previous !== null),
    stepper(`Next ${step} ▸`, next, Boolean(address.at)),
    h("input", {
      type: "range",
      "aria-label": "Ledger entry",
      min: 0,
      max: head,
      value: address.at || String(head),
      oninput: (/** @type {{ target: HTMLInputElement }} */ event) => peek(slid(event)),
      onchange: () => visit(state.address),
    }),
    h("output", { id: "position", "aria-live": "off" }, `entry ${whole(sequence)} of ${whole(head)}`),
    stepper("Back to live", null, Boolean(address.at)));
}

/** The entries that the two buttons lead to. With no next one, it is the present. @param {Shown} shown */
function neighbours({ screen, frame: { sequence, head } }) {
  const lastBefore = (/** @type {{ sequence: number }[]} */ entries) => {
    const earlier = entries.map((entry) => entry.sequence).filter((entry) => entry < sequence);
    return earlier.length ? Math.max(...earlier) : null;
  };
  if (screen.view === "airport") return { previous: lastBefore(screen.data.board.trades), next: screen.data.next };
  if (screen.view === "flight") return { previous: lastBefore(screen.data.steps), next: screen.data.next };
  return { previous: sequence > 0 ? sequence - 1 : null, next: sequence + 1 < head ? sequence + 1 : null };
}
