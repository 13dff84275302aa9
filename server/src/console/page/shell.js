// What is around every screen: the header, the form that is open, and the ledger's bar.

import { addresses, go, isSameScreen, link, subject } from "./address.js";
import { h } from "./dom.js";
import { panel } from "./forms/panel.js";
import { ledgerBar } from "./parts/ledger.js";
import { button, ownerTag } from "./parts/pieces.js";
import { runCard } from "./parts/run.js";
import { airportScreen } from "./screens/airport.js";
import { countryScreen } from "./screens/country.js";
import { deskScreen } from "./screens/desk.js";
import { flightScreen } from "./screens/flight.js";
import { advisoriesScreen, logScreen } from "./screens/records.js";
import { searchScreen } from "./screens/search.js";
import { termsScreen } from "./screens/terms.js";
import { signInForm, signOut } from "./session.js";
import { state } from "./state.js";
import { callSign, capital, stamp } from "./words.js";

/** @import { Children } from "./dom.js" */
/** @import { Shown } from "./state.js" */

/** @type {Record<string, string>} */
const NAMES = { "": "Summary", desk: "My flights", country: "Country", log: "Log", terms: "Terms", search: "Search", advisories: "Advisories" };

/** How far down each view was left. @type {Map<string, number>} */
const scrolled = new Map();
history.scrollRestoration = "manual";
addresses.addEventListener("change", () => {
  if (state.shown && subject(state.shown.address) !== subject(state.address)) scrolled.set(subject(state.shown.address), scrollY);
});

/** @returns {Children} */
export function page() {
  const { shown, token, isSaved } = state;
  if (!token && !isSaved) return [header(), h("main", { key: "gate" }, signInForm())];
  return [header(), h("div.middle", {}, shown ? main(shown) : h("main"), panel()), shown && !isSaved && ledgerBar(shown)];
}

export function title() {
  const { view = "", airport, flight = "" } = state.shown?.address ?? {};
  return [callSign(flight), airport, view && NAMES[view], "Slotbook"].filter(Boolean).join(" · ");
}

function header() {
  const { session, shown, isSaved } = state;
  return h("header", {},
    h("h1", {}, "Slotbook"),
    (session || isSaved) && h("nav", { "aria-label": "Views" }, views(session?.role).map(tab)),
    session && searchBox(),
    h("div.standing", {}, shown && shown.frame.now > 0 && h("time", {}, stamp(shown.frame.now)), status()),
    session && h("div.who", {},
      session.airline && ownerTag(session.airline),
      h("span", { id: "who" }, whoIs(session)),
      button("Sign out", signOut)));
}

/** @param {Role} [role] */
function views(role) {
  return [state.isSaved && "", role === "airline" && "desk", "country", role === "operator" && "log", "terms"].filter((view) => view !== false);
}

/** @param {string} view */
function tab(view) {
  const at = view === "country" ? state.address.at : "";
  return h("a", { key: view, href: link({ view, at }), "aria-current": view === (state.address.view ?? "") && "page" }, NAMES[view]);
}

/** @param {Session} session */
function whoIs({ name, role, airline }) {
  return name === role || name === airline ? role : `${name}, ${role}`;
}

function searchBox() {
  const search = (/** @type {SubmitEvent & { target: HTMLFormElement }} */ event) => {
    event.preventDefault();
    go({ view: "search", q: String(new FormData(event.target).get("q")).trim() });
  };
  const label = "Flight, tail or airport";
  return h("form.search", { role: "search", onsubmit: search },
    h("input", { type: "search", name: "q", maxlength: 40, required: true, placeholder: label, "aria-label": label }));
}

function isLoading() {
  return !state.isSaved && !(state.isCurrent && isSameScreen(state.shown?.address, state.address));
}

/** It says "Live" only of the view that is wanted, as it is now. */
function status() {
  const { token, address, trouble, isSaved } = state;
  const say = (/** @type {string} */ kind, /** @type {string} */ text) =>
    h("span.status", { id: "status", class: kind, role: "status" }, text);
  if (isSaved) return say("", "Report");
  if (!token) return null;
  if (trouble) return say("stale", `Stale: ${trouble}`);
  if (isLoading()) return say("", "Loading…");
  return address.at ? say("past", "Looking at the past") : say("live", "● Live");
}

/** @param {Shown} shown */
function main(shown) {
  const { address, frame } = shown;
  const arrive = (/** @type {HTMLElement} */ node) => {
    scrollTo(0, scrolled.get(subject(address)) ?? 0);
    if (document.activeElement === document.body) node.focus({ preventScroll: true });
  };
  const props = { key: subject(address), tabindex: -1, whenAdded: arrive, "aria-busy": isLoading() && "true" };
  const hasRun = frame.run && !address.at && ["country", "airport", "desk"].includes(shown.screen.view);
  return h("main", { ...props, class: state.trouble && "stale" },
    frame.is_behind && h("p.caution", {}, "The server is busy, so lists of trades and of what has happened lack the latest for now."),
    hasRun && frame.run && runCard(frame.run),
    screen(shown));
}

/** @param {Shown} shown @returns {Children} */
function screen({ screen, address }) {
  switch (screen.view) {
    case "country": return countryScreen(screen.data);
    case "airport": return airportScreen(screen.data);
    case "flight": return flightScreen(screen.data);
    case "search": return searchScreen(screen.data, address.q || address.flight || "");
    case "desk": return deskScreen(screen.data, address);
    case "log": return logScreen(screen.data, address);
    case "advisories": return advisoriesScreen(screen.data, address);
    case "terms": return termsScreen();
    case "missing": return [h("p.card.empty", { role: "alert" }, `${capital(screen.data)}.`)];
  }
}
