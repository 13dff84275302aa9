// What the page knows, and when it is drawn again.

/** @import { Address } from "./address.js" */

/** @typedef {{ address: Address, frame: Omit<Frame, "screen">, screen: Picture }} Shown */

/** Milliseconds for which a press keeps the page still, and for which a touch may take to become a click. */
const [LONGEST_PRESS, TAP] = [2000, 120];

export const state = {
  token: "",
  /** @type {Session?} */
  session: null,
  /** The view that is wanted. @type {Address} */
  address: {},
  /** The last that arrived, which is of another address while that one loads. @type {Shown?} */
  shown: null,
  /** It is being kept current, as it is not in a hidden tab or between two views. */
  isCurrent: false,
  /** Why the page is not current, or empty. */
  trouble: "",
  /** The page is a report, with its data inside and no server. */
  isSaved: false,
};

let draw = () => {};
let isOutdated = false;
/** While a press lasts, the timer that ends the wait for it. */
let press = 0;

/** Call it after any change. Several changes are drawn at once. */
export function redraw() {
  isOutdated = true;
  queueMicrotask(() => {
    if (!isOutdated || press) return;
    isOutdated = false;
    draw();
  });
}

/** @param {number} milliseconds */
function keepStillFor(milliseconds) {
  clearTimeout(press);
  press = setTimeout(() => {
    press = 0;
    if (isOutdated) redraw();
  }, milliseconds);
}

/** Nothing moves under a pointer that is down, so a click lands on what was pressed. @param {() => void} drawPage */
export function drawWith(drawPage) {
  draw = drawPage;
  addEventListener("pointerdown", ({ target }) => {
    if (!(target instanceof HTMLInputElement && target.type === "range")) keepStillFor(LONGEST_PRESS);
  });
  addEventListener("pointerup", () => press && keepStillFor(TAP));
  addEventListener("pointercancel", () => press && keepStillFor(0));
  addEventListener("click", () => press && keepStillFor(0));
  redraw();
}

/** The exchange's minute, in the view that is shown. */
export function now() {
  return state.shown?.frame.now ?? 0;
}

/** A view of the past has no buttons that act. @param {Role} role */
export function mayActAs(role) {
  return state.session?.role === role && !state.shown?.address.at;
}
