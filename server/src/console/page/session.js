// Signing in and out. The token is kept for this tab only.

import { readAddress, replace } from "./address.js";
import { assignColours } from "./colours.js";
import { h } from "./dom.js";
import { follow } from "./follow.js";
import { forgetForm } from "./forms/flow.js";
import { recordForm } from "./forms/record.js";
import { commandsRecorded } from "./record.js";
import { Lost, Refused, Unknown, ask, rest } from "./server.js";
import { redraw, state } from "./state.js";

/** @import { Address } from "./address.js" */

/** Milliseconds: for a server to say who we are, and before asking again. */
const [SILENCE, RETRY] = [8000, 500];
const KEPT_AS = "slotbook token";

const gate = { typed: "", complaint: "" };
/** Counts sign-ins and sign-outs, so that an answer to an earlier one is ignored. */
let turn = 0;

export function startSession() {
  addEventListener("hashchange", () => {
    const token = readAddress();
    if (token) signIn(token);
    else goHomeIfNowhere();
  });
  const token = readAddress() || sessionStorage.getItem(KEPT_AS);
  if (token) signIn(token);
}

/** @param {string} token */
async function signIn(token) {
  leave();
  const mine = turn;
  state.token = token;
  try {
    // Anything else could not be put in a header.
    if (!/^[!-~]+$/.test(token)) throw new Unknown();
    const session = await askWhoWeAre(mine);
    if (!session) return;
    sessionStorage.setItem(KEPT_AS, token);
    state.session = session;
    assignColours(session.owners);
    goHomeIfNowhere();
    redraw();
    await follow(session);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    if (turn !== mine) return;
    const unknown = state.session ? "That token has been revoked." : "The server does not know that token.";
    leave();
    gate.complaint = error instanceof Unknown ? unknown : error.message;
  }
}

/** Waits out a server that is away. @param {number} mine @returns {Promise<Session?>} */
async function askWhoWeAre(mine) {
  while (turn === mine) {
    try {
      const session = await ask("session", { patience: SILENCE });
      return turn === mine ? session : null;
    } catch (error) {
      if (!(error instanceof Lost)) throw error;
      if (turn === mine) state.trouble = "reconnecting";
      redraw();
      await rest(RETRY);
    }
  }
  return null;
}

function goHomeIfNowhere() {
  if (state.session && !state.address.view) replace(home(state.session));
}

/** @param {Session} session @returns {Address} */
function home({ role, only_airport: airport }) {
  if (role === "airline") return { view: "desk" };
  return airport ? { view: "airport", airport } : { view: "country" };
}

function leave() {
  turn += 1;
  sessionStorage.removeItem(KEPT_AS);
  Object.assign(state, { token: "", session: null, shown: null, isCurrent: false, trouble: "" });
  Object.assign(gate, { typed: "", complaint: "" });
  forgetForm();
  redraw();
}

/** An airline's record has its offers, so it is asked first what is to become of that. */
export function signOut() {
  const airline = state.session?.airline;
  const goNow = () => {
    leave();
    replace({});
  };
  if (airline && commandsRecorded(airline)) recordForm(airline, goNow);
  else goNow();
}

export function signInForm() {
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    signIn(gate.typed.trim());
  };
  const type = (/** @type {{ target: HTMLInputElement }} */ { target }) => (gate.typed = target.value);
  const focus = (/** @type {HTMLElement} */ node) => node.focus();
  return h("form.card.gate", { onsubmit: submit },
    h("h2", {}, "Sign in"),
    h("p", {}, "The operator gives out tokens. An airline's trades for that airline, an operator's runs programs, and an ",
      "observer's only watches."),
    h("label.field", {}, "Token",
      h("input", { type: "password", autocomplete: "off", required: true, value: gate.typed, oninput: type, whenAdded: focus })),
    h("button.main", {}, "Sign in"),
    gate.complaint && h("p.refusal", { role: "alert" }, gate.complaint));
}
