// The slots on a time line. A row is an hour, or as much of one as leaves every tile room for its owner's code.

import { flightLink, subject } from "../address.js";
import { codeOf, ownedBy } from "../colours.js";
import { h } from "../dom.js";
import { now, redraw, state } from "../state.js";
import { callSign, clock, count, moment, whole } from "../words.js";
import { button, card, gauge, legend, note, time } from "./pieces.js";
import { term } from "./terms.js";

/** @typedef {Slot & { price?: number }} Priced */
/** @typedef {{ from: number, slots: Priced[] }} Row */

const ROW_MINUTES = [60, 30, 20, 15, 10, 5];
/** Pixels, as in the style sheet: a letter, the rest of a tile, a row's time, and its price. */
const [LETTER, EDGES, TIME, PRICE] = [7, 9, 56, 84];
const NEARLY_FULL = 0.8;

/** Minutes of the past that a view opens with. */
const RECENT = 15;

const room = gauge(800);
const start = { view: "", time: -Infinity };
/** Slots' names: the one that Tab stops at, and the one that is described. */
const cursor = { stop: "", described: "" };

/** @param {AirportScreen} screen @param {string} chosen The airline that stands out, if any. */
export function slotsCard({ board, prices }, chosen) {
  const isLive = board.summary.program?.phase === "live";
  const from = isLive ? startOfView(board.slots) : -Infinity;
  const slots = board.slots.map((slot, at) => ({ ...slot, price: prices?.of_slots[at] })).filter((slot) => slot.time >= from);
  const hidden = board.slots.length - slots.length;
  const { rows, minutes, across } = layOut(slots, room.width - TIME - (prices ? PRICE : 0));
  const isPast = (/** @type {Slot} */ slot) => isLive && slot.time < now();
  const stop = slots.find((slot) => slot.name === cursor.stop) ?? slots.find((slot) => !isPast(slot)) ?? slots[0];
  const dearest = Math.max(1, ...(prices?.of_slots ?? []));

  const drawTile = (/** @type {Priced} */ slot, /** @type {number | undefined} */ column) => {
    const owner = slot.flight?.owner ?? "";
    return h("a.slot", {
      key: slot.name,
      id: slot.name,
      class: [slot.state, slot.flight?.late && "late", isPast(slot) && "past", chosen && chosen !== owner && "dim"],
      style: { ...(owner && ownedBy(owner)), "grid-column": column },
      href: slot.flight && !state.isSaved && flightLink(slot.flight.name),
      tabindex: slot === stop ? 0 : -1,
      "aria-label": describe(slot),
    }, codeOf(owner));
  };
  const drawRow = (/** @type {Row} */ row) => {
    const places = placesIn(row, minutes, across);
    const columns = columnsOf(row, minutes, places);
    const isNow = isLive && row.from <= now() && now() < row.from + minutes;
    return h("div.row", { key: row.from, class: [row.from % 60 === 0 && minutes < 60 && "hour", isNow && "now"] },
      time(row.from, rows[0].from),
      h("div.lane", { style: { "--across": places } }, row.slots.map((slot, at) => drawTile(slot, columns[at]))),
      prices && priceOf(row, dearest));
  };

  const described = slots.find((slot) => slot.name === cursor.described);
  const hint = `Point at a slot, or use the arrow keys.${state.isSaved ? "" : " Click or press Enter for its flight."}`;
  const keys = legend([
    ["slot filled", "filled"], ["slot open", "open"], ["slot held", "held"], ["slot filled late", "late"],
    ["slot unassigned", "unassigned"], ["slot filled past", "past"],
  ]);
  return card("slots", "Slots", keys,
    prices && note(term("price", "Prices"), `, at the right, are from the round at ${moment(prices.set_at, now())}.`,
      prices.outdated && " The program has changed since."),
    hidden > 0 && button(`Show ${count(hidden, "earlier slot")}`, showEarlier, { class: "small" }),
    h("div.rows", {
      role: "group",
      "aria-label": "Slots in order of time",
      whenAdded: room.watch,
      onpointerover: point,
      onpointerleave: stopPointing,
      onkeydown: (/** @type {KeyboardEvent} */ event) => move(event, rows, minutes),
    }, rows.map(drawRow)),
    h("p.note.detail", { id: "slot-detail", class: described && "pointed" }, described ? describe(described) : hint));
}

/** A view opens at the present hour. Rows do not go as the clock runs, since that would move the others. @param {Slot[]} slots */
function startOfView(slots) {
  const [view, present] = [subject(state.shown?.address ?? {}), Math.min(now() - RECENT, slots[slots.length - 1].time)];
  const hour = present - (present % 60);
  Object.assign(start, { view, time: start.view === view ? Math.min(start.time, hour) : hour });
  return start.time;
}

function showEarlier() {
  start.time = -Infinity;
  redraw();
}

/** @param {Priced[]} slots @param {number} width */
function layOut(slots, width) {
  const letters = Math.max(2, ...slots.map((slot) => codeOf(slot.flight?.owner ?? "").length));
  const fit = Math.max(1, Math.floor(width / (letters * LETTER + EDGES)));
  const layouts = ROW_MINUTES.map((minutes) => {
    const groups = Map.groupBy(slots, (slot) => slot.time - (slot.time % minutes));
    const rows = [...groups].map(([from, slots]) => ({ from, slots }));
    return { rows, minutes, most: Math.max(...rows.map((row) => row.slots.length)) };
  });
  const { rows, minutes } = layouts.find((layout) => layout.most <= fit) ?? layouts[layouts.length - 1];
  return { rows, minutes, across: fit };
}

/**
 * As many as its slots would fill at their pace. A gap in a row that is nearly full would look like a missing slot.
 * @param {Row} row @param {number} minutes @param {number} across
 */
function placesIn({ slots }, minutes, across) {
  const span = slots[slots.length - 1].time - slots[0].time;
  const atTheirPace = span ? Math.round((minutes * (slots.length - 1)) / span) : across;
  return Math.min(across, slots.length < atTheirPace * NEARLY_FULL ? atTheirPace : slots.length);
}

/**
 * Puts each tile at its minute, or as near as its neighbours allow. A row with too many has no columns, and wraps.
 * @param {Row} row @param {number} minutes @param {number} across
 */
function columnsOf({ from, slots }, minutes, across) {
  if (slots.length > across) return [];
  let last = 0;
  return slots.map((slot, at) => {
    const wanted = 1 + Math.round(((slot.time - from) / minutes) * across);
    last = Math.min(Math.max(wanted, last + 1), across - slots.length + at + 1);
    return last;
  });
}

/** @param {Row} row @param {number} dearest */
function priceOf({ slots }, dearest) {
  const price = slots.reduce((sum, slot) => sum + (slot.price ?? 0), 0) / slots.length;
  return h("div.price", { style: { "--share": `${Math.round((100 * price) / dearest)}%` } }, whole(price));
}

/** @param {Priced} slot */
function describe({ name, time, state, kind, flight, price }) {
  const head = `${name} at ${clock(time)}Z${kind ? ` (${kind})` : ""}${price === undefined ? "" : `, price ${price}`}`;
  if (!flight) return `${head}: unassigned`;
  if (state !== "filled") return `${head}: ${state}, owned by ${flight.owner}; ${callSign(flight.name)} is cancelled`;
  const who = `${callSign(flight.name)} of ${flight.owner} from ${flight.name.split("/")[1]}`;
  const times = `delayed ${time - flight.scheduled} min, departs ${clock(flight.departure)}Z`;
  return `${head}: ${who}, ${times}${flight.late ? ", running late" : ""}; set by ${flight.control}`;
}

/** @param {Event} event */
function point({ type, target }) {
  if (!(target instanceof HTMLElement && target.matches(".rows .slot"))) return;
  cursor.described = target.id;
  if (type === "focusin") cursor.stop = target.id;
  redraw();
}
addEventListener("focusin", point);

function stopPointing() {
  cursor.described = document.activeElement?.matches(".slot") ? cursor.stop : "";
  redraw();
}

/** @param {KeyboardEvent} event @param {Row[]} rows @param {number} minutes */
function move(event, rows, minutes) {
  const slots = rows.flatMap((row) => row.slots);
  const at = slots.findIndex((slot) => slot.name === cursor.stop);
  if (at < 0 || event.altKey) return;
  const row = rows.findIndex((each) => each.slots.includes(slots[at]));
  const away = (/** @type {Slot} */ slot) => Math.abs((slot.time % minutes) - (slots[at].time % minutes));
  const nearestIn = (/** @type {number} */ other) => rows[other]?.slots.toSorted((a, b) => away(a) - away(b))[0];
  /** @type {Record<string, Slot | undefined>} */
  const targets = {
    ArrowLeft: slots[at - 1],
    ArrowRight: slots[at + 1],
    ArrowUp: nearestIn(row - 1),
    ArrowDown: nearestIn(row + 1),
    Home: slots[0],
    End: slots[slots.length - 1],
  };
  if (!(event.key in targets)) return;
  event.preventDefault();
  document.getElementById((targets[event.key] ?? slots[at]).name)?.focus();
}
