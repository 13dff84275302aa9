// Keeps the wanted screen current. A request names the frame that is shown, and waits at the server for another.

import { addresses, isSameScreen, subject } from "./address.js";
import { assignColours } from "./colours.js";
import { Lost, Refused, Unknown, ask, learnConsoles, rest } from "./server.js";
import { redraw, state } from "./state.js";

/** @import { Address } from "./address.js" */

/** Milliseconds before another try. */
const RETRY = 500;
/** Milliseconds of silence after which a server counts as lost. The past may have to be replayed from the ledger. */
const [SILENCE, REPLAY] = [8000, 60_000];

/** The request in hand, and the rest after it. */
let round = { address: state.address, isLoading: false, stop: new AbortController() };

addresses.addEventListener("change", () => {
  const [asked, wanted] = [round.address, state.address];
  // As the slider is dragged, each entry that was asked for is shown before the next is.
  const isDragged = round.isLoading && asked.at && wanted.at && subject(asked) === subject(wanted);
  if (!isSameScreen(asked, wanted) && !isDragged) round.stop.abort();
});
// A browser allows a server six connections, so a hidden tab gives up its own.
addEventListener("visibilitychange", () => {
  round.stop.abort();
  state.isCurrent = false;
  redraw();
});

/** Goes on until the session changes, and throws if its token is revoked. @param {Session} session */
export async function follow(session) {
  round.stop.abort();
  while (state.session === session) {
    if (document.hidden) {
      await new Promise((done) => addEventListener("visibilitychange", done, { once: true }));
      continue;
    }
    const [address, stop] = [state.address, new AbortController()];
    const isLoading = !state.isCurrent || !isSameScreen(state.shown?.address, address);
    const mine = (round = { address, isLoading, stop });
    const began = performance.now();
    const hasCome = await fetchFrame(session, address, isLoading, stop.signal);
    mine.isLoading = false;
    const pause = began + (state.shown?.frame.pace ?? 0) - performance.now();
    if (isSameScreen(address, state.address)) await rest(hasCome ? pause : RETRY, stop.signal);
  }
}

/** Returns whether one came. @param {Session} session @param {Address} address @param {boolean} isLoading @param {AbortSignal} signal */
async function fetchFrame(session, address, isLoading, signal) {
  if (isLoading) state.isCurrent = false;
  const { digest, head } = (!isLoading && state.shown?.frame) || {};
  const query = { ...address, airline: "", digest, head };
  const onSilence = () => setTrouble("reconnecting");
  try {
    /** @type {Frame} */
    const frame = await ask("screen", { query, patience: address.at ? REPLAY : SILENCE, signal, onSilence });
    if (frame.flights !== session.flights) {
      // Colours then stay the same as those of a page that is opened now.
      const { owners, flights } = await ask("session", { patience: SILENCE, signal, onSilence });
      session.flights = flights;
      assignColours(owners);
    }
    const screen = frame.screen ?? state.shown?.screen;
    if (state.session !== session || !screen) return false;
    learnConsoles(frame.consoles);
    state.shown = { address, frame, screen };
    setTrouble("");
    return true;
  } catch (error) {
    if (signal.aborted || error instanceof Lost) return false;
    if (error instanceof Unknown || !(error instanceof Refused)) throw error;
    setTrouble(error.message);
    return false;
  }
}

/** @param {string} trouble */
function setTrouble(trouble) {
  Object.assign(state, { trouble, isCurrent: !trouble });
  redraw();
}
