"use strict";
// What the page shows, and how it stays current: each request waits at the server until there is something new.

/** Milliseconds: between pictures, before another try, and of silence after which the server counts as lost. */
const [REST, RETRY, SILENCE] = [200, 1000, 8000];
/** Milliseconds that a picture of the past may take, since the server replays the ledger for it. */
const REPLAY = 60000;

const view = {
  token: "",
  airport: "",
  /** The airline whose slots stand out. */
  chosen: "",
  /** The entry that the slider is at; null to follow the present. @type {number?} */
  at: null,
  /** @type {Picture?} */
  picture: null,
  /** Ends the wait in hand, when the user asks for something else. */
  interrupt: new AbortController(),
};
const slider = /** @type {HTMLInputElement} */ (byId("slider"));

/** @param {string} kind @param {string} text */
function setStatus(kind, text) {
  const status = byId("status");
  status.className = kind;
  if (status.textContent !== text) status.textContent = text;
}

function draw() {
  const { picture } = view;
  byId("board").hidden = !picture?.board;
  byId("empty").hidden = !picture || Boolean(picture.board);
  byId("ledger").hidden = !picture || Boolean(picture.run);
  drawPrograms(picture?.programs ?? [], picture?.board?.summary.airport, (airport) => ask({ airport }));
  if (!picture) return;
  const { board, now, sequence, head, run } = picture;
  byId("clock").textContent = sequence ? `${stamp(now)}Z` : "";
  slider.max = String(head);
  slider.value = String(view.at ?? head);
  byId("position").textContent = `entry ${whole(sequence)} of ${whole(head)}`;
  byId("live").toggleAttribute("disabled", view.at === null);
  if (!board) return;
  document.title = `${board.summary.airport} · Slotbook`;
  drawOverview(board);
  drawAirlines(board.airlines, view.chosen, (airline) => {
    view.chosen = view.chosen === airline ? "" : airline;
    draw();
  });
  drawDemand(board.demand, now);
  drawSlots(board.slots, board.summary.program?.phase === "live" ? now : 0, view.chosen);
  if (!byId("slots").matches(":hover, :focus-within")) {
    const hint = `Point at a slot, or use the arrow keys.${run ? "" : " Click or press Enter for its flight's history."}`;
    byId("slot-detail").textContent = board.slots.length ? hint : "There are no slots without a program.";
  }
  drawTrades(board.trades, showHistory);
  if (run) drawRun(run);
}

/** @param {Partial<typeof view>} change */
function ask(change) {
  Object.assign(view, change);
  view.interrupt.abort();
}

/** @param {string} path @param {Record<string, string | number | null | undefined>} query @param {AbortSignal} signal */
function get(path, query, signal) {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? "") === "" ? [] : [[name, String(value)]]));
  return fetch(`api/${path}?${new URLSearchParams(given)}`, { headers: { authorization: `Bearer ${view.token}` }, signal });
}

/** @param {string} flight */
async function showHistory(flight) {
  drawHistory(flight, view.token ? "Reading the ledger…" : "A flight's history is on the live board, not in a report.");
  /** @type {HTMLDialogElement} */ (byId("history")).showModal();
  if (!view.token) return;
  try {
    const body = await (await get("history", { flight }, AbortSignal.timeout(REPLAY))).json();
    drawHistory(flight, body.error ?? body);
  } catch {
    drawHistory(flight, "The server cannot be reached.");
  }
}

/** Waits for some time, or with none until the user asks for something. @param {number} [milliseconds] */
function rest(milliseconds) {
  return new Promise((done) => {
    if (view.interrupt.signal.aborted) done(null);
    view.interrupt.signal.addEventListener("abort", done);
    if (milliseconds) setTimeout(done, milliseconds);
  });
}

/** @param {string} why */
async function askForToken(why) {
  sessionStorage.removeItem("token");
  Object.assign(view, { token: "", picture: null });
  draw();
  setStatus("", "Not connected");
  byId("gate-error").textContent = why;
  byId("gate").hidden = false;
  byId("token").focus();
  await rest();
  byId("gate").hidden = true;
}

/** Fetches and draws one picture. Returns whether it is of the present. @param {Picture?} shown Wait for one newer. */
async function refresh(shown) {
  const { airport, at } = view;
  // A picture of the past is never given up for another: each costs the server a replay, and a drag asks for many.
  const signal = at === null ? AbortSignal.any([view.interrupt.signal, AbortSignal.timeout(SILENCE)]) : AbortSignal.timeout(REPLAY);
  const response = await get("board", { airport, at, sequence: shown?.sequence, now: shown?.now }, signal);
  if (response.status === 401) {
    await askForToken("The server does not know that token.");
    return false;
  }
  if (!response.ok) throw new Error(`status ${response.status}`);
  view.picture = await response.json();
  draw();
  setStatus(at === null ? "live" : "", at === null ? "● Live" : "Looking at the past");
  await rest(at === null ? REST : undefined);
  return at === null;
}

async function follow() {
  for (let current = false; ; ) {
    current &&= !view.interrupt.signal.aborted;
    view.interrupt = new AbortController();
    try {
      if (view.token) current = await refresh(current ? view.picture : null);
      else await askForToken("");
    } catch {
      current = false;
      if (!view.interrupt.signal.aborted) setStatus("stale", "Stale: reconnecting");
      await rest(RETRY);
    }
  }
}

/** @param {string} token */
function useToken(token) {
  // A header takes nothing else, and no token has anything else.
  const plain = token.replace(/[^!-~]/g, "");
  sessionStorage.setItem("token", plain);
  ask({ token: plain });
}

/** A link may carry the token after `#`. It is taken out of the address, so that it is not passed on by mistake. */
function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) history.replaceState(null, "", location.pathname);
  useToken(token ?? sessionStorage.getItem("token") ?? "");
}

listenToSlots(showHistory);
const report = document.getElementById("data");
if (report) {
  view.picture = JSON.parse(report.textContent ?? "");
  setStatus("", "Report of a simulation");
  draw();
} else {
  slider.addEventListener("input", () => ask({ at: slider.value === slider.max ? null : Number(slider.value) }));
  byId("live").addEventListener("click", () => {
    slider.focus();
    ask({ at: null });
  });
  byId("back").addEventListener("click", () => {
    const { board, sequence = 0 } = view.picture ?? {};
    const earlier = board?.trades.find((trade) => trade.sequence < sequence);
    // Before the first trade that is listed, there is still the board that it started from.
    if (board?.trades.length) ask({ at: earlier?.sequence ?? sequence - 1 });
  });
  byId("gate").addEventListener("submit", (event) => {
    event.preventDefault();
    const field = /** @type {HTMLInputElement} */ (byId("token"));
    useToken(field.value);
    field.value = "";
  });
  addEventListener("hashchange", takeTokenFromLink);
  takeTokenFromLink();
  follow();
}
