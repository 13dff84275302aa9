// An airline's standing offers, and what became of those that have ended since it signed in.

import { h } from "../dom.js";
import { withdrawForm } from "../forms/airline.js";
import { ask } from "../server.js";
import { now, redraw, state } from "../state.js";
import { count, moment, whole } from "../words.js";
import { button, card, flightAnchor, note, time } from "./pieces.js";
import { steadyList } from "./steady.js";
import { term } from "./terms.js";

/** @typedef {{ offer: OwnOffer, ending?: Ending }} Ended */

const ENDED_SHOWN = 5;
/** The start of the groups of an agent's offers, which come and go all the time. */
const AGENTS = "auto-";

const steady = /** @type {ReturnType<typeof steadyList<OwnOffer>>} */ (steadyList());
/** The offers as they were last seen. @type {{ session: Session?, entry: number, standing: OwnOffer[], ended: Ended[] }} */
let seen = { session: null, entry: 0, standing: [], ended: [] };

/** @param {OwnOffer[]} offers */
function noticeEndings(offers) {
  if (seen.session !== state.session) seen = { session: state.session, entry: 0, standing: [], ended: [] };
  const stands = new Set(offers.map(({ id }) => id));
  /** @type {Ended[]} */
  const ended = seen.standing.filter(({ id }) => !stands.has(id)).slice(0, ENDED_SHOWN).map((offer) => ({ offer }));
  if (ended.length) askWhy(ended, seen.entry);
  seen.ended = [...ended, ...seen.ended].slice(0, ENDED_SHOWN);
  seen.standing = offers.filter(({ group, until }) => until !== null && !group.startsWith(AGENTS));
  seen.entry = state.shown?.frame.sequence ?? 0;
}

/** With no answer, an offer has just "ended". @param {Ended[]} ended @param {number} after */
async function askWhy(ended, after) {
  /** @type {Ending[]} */
  const endings = await ask("endings", { body: { offers: ended.map(({ offer }) => offer.id), after } }).catch(() => []);
  for (const each of ended) each.ending = endings.find(({ offer }) => offer === each.offer.id);
  redraw();
}

/** @param {Desk} desk */
export function offersCard({ offers, offer_count: all, probing }) {
  noticeEndings(offers);
  return card("offers", "My offers", h("span.note", {}, "no other airline sees them"),
    probing !== null && h("p.refusal", {}, `Many of your offers found no match. Until ${moment(probing, now())}, `,
      "those that do not stand are tried alone, and meet no other airline's."),
    steady(offers, (offers) => [offers.length ? h("ol", {}, offers.map(standingItem)) : note("None stands.")]),
    all > offers.length && note(`These are the newest of ${whole(all)}.`),
    h("ol.ended", { "aria-live": "polite" }, seen.ended.map(endedItem)));
}

/** @param {OwnOffer} offer */
function standingItem({ id, airports, until, group, legs, curves }) {
  return h("li", { key: id },
    h("div.heading", {},
      h("b", {}, until === null ? term("flex offer", "Flex offer") : "Offer", ` ${id}`),
      button("Withdraw", () => withdrawForm(id), { class: "small", "aria-label": `Withdraw offer ${id}` })),
    note(`At ${airports.join(", ")}`, until === null ? `, with points for ${count(curves, "flight")}` : `, until ${moment(until, now())}`,
      group && `, in group ${group}`),
    h("ul", {}, legs.map(legItem)));
}

/** @param {Ended} ended */
function endedItem({ offer, ending }) {
  return h("li.note", { key: offer.id },
    h("b", {}, ending ? `At ${moment(ending.time, now())}, offer ${offer.id} ${ending.words}` : `Offer ${offer.id} has ended`),
    h("ul", {}, offer.legs.map(legItem)));
}

/** @param {OfferLeg} leg */
function legItem({ flight, window }) {
  if (!window) return h("li", {}, "cancel ", flightAnchor(flight));
  return h("li", {}, "land ", flightAnchor(flight), " from ", time(window[0]), " to ", time(window[1]));
}
