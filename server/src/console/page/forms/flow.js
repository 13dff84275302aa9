// The one form that is open, and its way from typing to done: a dry run, a confirmation, and a request that acts once.

import { recordAnswer, recordRequest } from "../record.js";
import { Lost, Refused, ask, rest } from "../server.js";
import { redraw, state } from "../state.js";

/** @import { Child } from "../dom.js" */

/**
 * A form. Its fields write into its `action`, or into whatever its `question` asks about. A menu has neither.
 * @typedef {object} Sheet
 * @property {string} title
 * @property {Child} about
 * @property {() => Child} fields
 * @property {Action} [action]
 * @property {{ verb: string, ask: () => Promise<() => Child> }} [question] It changes nothing, and returns a way to draw its answer.
 * @property {boolean} [isComplete] It needs no typing, so it is submitted as it opens.
 */

/**
 * @typedef {{ is: "typing" } | { is: "waiting" } | { is: "refused", why: string } | { is: "answered", answer: () => Child }
 *   | { is: "proposed", proposal: Proposal, renewedAt?: number } | { is: "checking" | "sending", asks: string }
 *   | { is: "unsure", asks: string, request: { id: string } } | { is: "done", asks: string, outcome: Outcome }} Progress
 */

/** @typedef {{ sheet: Sheet, number: number, reason: string, progress: Progress, behind: Open? }} Open */

/** Milliseconds: for which a request is sent again, between tries, and for which a renewed dry run stands unchecked. */
const [INSIST, RETRY, FRESH] = [30_000, 500, 15_000];

/** @type {Open?} */
export let form = null;
let opened = 0;
/** Where the keyboard returns to. @type {Element?} */
let opener = null;

/** @param {Sheet} sheet @param {Open?} behind A form to go back to. */
export function open(sheet, behind = null) {
  // The request's id would be lost with its form.
  if (isBusy() || form?.progress.is === "unsure") {
    document.querySelector("aside")?.focus();
    return;
  }
  if (!document.activeElement?.closest(".panel")) opener = document.activeElement;
  opened += 1;
  form = { sheet, number: opened, reason: "", progress: { is: "typing" }, behind };
  redraw();
  if (sheet.isComplete) submit();
}

/** A request is on its way, and its answer must not be missed. */
export function isBusy() {
  return form?.progress.is === "sending";
}

export function close() {
  if (isBusy()) return;
  forgetForm();
  const place = opener?.isConnected ? opener : document.querySelector("main");
  if (place instanceof HTMLElement) place.focus({ preventScroll: true });
}

export function goBack() {
  if (form?.behind && !isBusy() && form.progress.is !== "unsure") form = form.behind;
  redraw();
}

export function forgetForm() {
  form = null;
  redraw();
}

/** A dry run is of what was typed, so a change takes it away. A refusal stays, to be read while its cause is mended. */
export function edited() {
  if (form && form.progress.is !== "refused") form.progress = { is: "typing" };
  redraw();
}

/**
 * Moves a form on when its work is done, unless it was edited or left meanwhile.
 * @param {Open} mine @param {Progress} meanwhile @param {() => Promise<Progress>} work
 */
async function advance(mine, meanwhile, work) {
  mine.progress = meanwhile;
  redraw();
  const next = await work().catch(refusalOf);
  if (mine.progress === meanwhile) mine.progress = form === mine ? next : { is: "typing" };
  redraw();
  return mine.progress;
}

/** @param {unknown} error @returns {Progress} */
function refusalOf(error) {
  if (error instanceof Lost) return { is: "refused", why: `${error.message}, so nothing was done` };
  if (error instanceof Refused) return { is: "refused", why: error.message };
  throw error;
}

export function submit() {
  const mine = form;
  if (!mine || ["waiting", "checking", "sending", "unsure", "done"].includes(mine.progress.is)) return;
  const { question } = mine.sheet;
  advance(mine, { is: "waiting" }, async () =>
    (question ? { is: "answered", answer: await question.ask() } : { is: "proposed", proposal: await dryRun(mine) }));
}

/** A dry run meets no rival's offer, so one that finds no match may still be sent. @param {Open} mine @returns {Promise<Proposal>} */
async function dryRun({ sheet, reason }) {
  /** @type {Proposal} */
  const proposal = await ask("propose", { body: { action: sheet.action, reason } });
  const { refusal } = proposal.outcome;
  if (refusal && refusal.code !== "CODE_NO_MATCH") throw new Refused(refusal.message);
  return proposal;
}

/**
 * Others may have acted since the dry run. If it would now do something else, that is shown and asked about again; and on
 * a board that never stands still, the second yes is enough.
 */
export async function confirm() {
  const mine = form;
  if (mine?.progress.is !== "proposed") return;
  const { proposal: shown, renewedAt = -Infinity } = mine.progress;
  const effect = (/** @type {Proposal} */ { request, outcome }) => JSON.stringify([request, { ...outcome, sequence: 0 }]);
  /** @type {Progress} */
  const agreed = { is: "sending", asks: shown.asks };
  const checked = await advance(mine, { is: "checking", asks: shown.asks }, async () => {
    const proposal = performance.now() - renewedAt < FRESH ? shown : await dryRun(mine);
    return effect(proposal) === effect(shown) ? agreed : { is: "proposed", proposal, renewedAt: performance.now() };
  });
  // Until now, closing or editing the form calls it off.
  if (checked !== agreed) return;
  advance(mine, agreed, async () => {
    const request = { ...shown.request, id: newId() };
    record(shown.after, request);
    return send(mine, shown.asks, request);
  });
}

export function askAgain() {
  const mine = form;
  if (mine?.progress.is !== "unsure") return;
  const { asks, request } = mine.progress;
  advance(mine, { is: "sending", asks }, () => send(mine, asks, request, true));
}

/** @param {Place} after @param {{ id: string }} request */
function record(after, request) {
  try {
    if (state.session?.airline) recordRequest(state.session.airline, after, request);
  } catch {
    throw new Refused("this browser cannot add to your record, so nothing was sent; save the record, under My flights");
  }
}

/**
 * Every try has the same id, so the server acts on one at most, and answers the others as it did that one.
 * @param {Open} mine @param {string} asks @param {{ id: string }} request @param {boolean} mayHaveArrived
 * @returns {Promise<Progress>}
 */
async function send(mine, asks, request, mayHaveArrived = false) {
  const [airline, deadline] = [state.session?.airline, performance.now() + INSIST];
  const onSilence = () => (mayHaveArrived = true);
  while (form === mine && performance.now() < deadline) {
    try {
      /** @type {Outcome} */
      const outcome = await ask("send", { body: request, patience: INSIST, onSilence });
      // The server says this before it looks whether it has seen the id.
      if (outcome.refusal?.code === "CODE_SLOW_DOWN") throw new Refused(outcome.refusal.message);
      if (airline) recordAnswer(airline, request.id, outcome);
      return outcome.refusal ? { is: "refused", why: outcome.refusal.message } : { is: "done", asks, outcome };
    } catch (error) {
      // That this try is turned away says nothing of an earlier one.
      if (!mayHaveArrived) throw error;
      await rest(RETRY);
    }
  }
  return { is: "unsure", asks, request };
}

/** A random UUID. Browsers keep their own function for pages that came by TLS or from loopback. */
function newId() {
  const digit = () => (crypto.getRandomValues(new Uint8Array(1))[0] % 16).toString(16);
  return "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replaceAll("x", digit);
}
