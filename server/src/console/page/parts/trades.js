// An airport's latest trades. Each is a chain, with its moves as arrows on a time line of its own.

import { flightLink } from "../address.js";
import { ownedBy } from "../colours.js";
import { h } from "../dom.js";
import { state } from "../state.js";
import { callSign, capital, clock, count } from "../words.js";
import { card, note } from "./pieces.js";
import { steadyList } from "./steady.js";

/** The moves that show before a trade is unfolded, and the most airlines that its heading names. */
const [MOVES_SHOWN, PARTIES_NAMED] = [6, 3];

const steady = /** @type {ReturnType<typeof steadyList<Trade>>} */ (steadyList());

/** @param {Trade[]} trades */
export function tradesCard(trades) {
  const none = state.shown?.frame.is_behind ? "None can be listed yet." : "No flights have changed places lately.";
  return card("trades", "Trades", h("span.note", {}, "◂ earlier, later ▸; bold: asked for"),
    steady(trades.filter((trade) => trade.count > 0), (trades) => [trades.length ? h("ol", {}, trades.map(item)) : note(none)]));
}

/** @param {Trade} trade */
function item(trade) {
  const unlisted = trade.count - trade.moves.length;
  return h("li", { key: trade.sequence },
    h("div.heading", {}, h("b", {}, headline(trade)), h("span.note", {}, `#${trade.sequence} at ${clock(trade.time)}Z`)),
    chain(trade.moves.slice(0, MOVES_SHOWN)),
    trade.count > MOVES_SHOWN && h("details", {},
      h("summary.note", {}, count(trade.count - MOVES_SHOWN, "more move")),
      chain(trade.moves.slice(MOVES_SHOWN)),
      unlisted > 0 && note(`and ${unlisted} that are in their flights' histories`)));
}

/** @param {Trade} trade */
function headline({ moves, actor }) {
  const asked = moves.filter((move) => move.requested);
  const parties = [...new Set(asked.map((move) => move.owner))];
  const who = parties.length > 0 && parties.length <= PARTIES_NAMED ? parties.join(" + ") : actor;
  return `${capital((asked[0] ?? moves[0]).by)}: ${who}`;
}

/** @param {Move[]} moves */
function chain(moves) {
  const times = moves.flatMap((move) => [move.from, move.to]);
  const [first, last] = [Math.min(...times), Math.max(...times)];
  return moves.map((move) => moveRow(move, first, Math.max(1, last - first)));
}

/** @param {Move} move @param {number} first @param {number} span */
function moveRow({ flight, owner, from, to, by, requested, open }, first, span) {
  const share = (/** @type {number} */ minutes) => `${((100 * minutes) / span).toFixed(1)}%`;
  const style = { ...ownedBy(owner), left: share(Math.min(from, to) - first), width: share(Math.abs(to - from)) };
  const props = { class: requested && "requested", href: !state.isSaved && flightLink(flight), title: `${callSign(flight)}: ${by}` };
  return h("a.move", props,
    h("span", {}, open ? `${owner} open` : callSign(flight)),
    h("span.track", {}, h("i.arrow", { class: [to < from ? "up" : "down", open && "open"], style })),
    h("span", {}, `${clock(from)} → ${clock(to)}`));
}
