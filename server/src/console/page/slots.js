"use strict";
// The slots on a time line, an hour to a row. Tiles are kept between pictures, and only those that changed are touched.

/** The fewest tiles that a row has room for, so that a low rate does not make them huge. */
const LEAST_ACROSS = 24;

const timeLine = {
  /** The slots' names, as last laid out. */
  layout: "",
  /** @type {Slot[]} */
  slots: [],
  /** @type {HTMLElement[]} */
  tiles: [],
  /** What each tile was last drawn from. @type {string[]} */
  drawn: [],
  /** The one tile that Tab stops at. */
  current: 0,
};

/** @param {Slot} slot */
function describeSlot({ name, time, state, kind, flight }) {
  const head = `${name} at ${clock(time)}Z${kind ? ` (${kind})` : ""}`;
  if (!flight) return `${head}: unassigned`;
  if (state !== "filled") return `${head}: ${state}, owned by ${flight.owner}; ${callSign(flight.name)} is cancelled`;
  const who = `${callSign(flight.name)} of ${flight.owner} from ${flight.name.split("/")[1]}`;
  const times = `delayed ${time - flight.scheduled} min, departs ${clock(flight.departure)}Z`;
  return `${head}: ${who}, ${times}${flight.late ? ", running late" : ""}; set by ${flight.control}`;
}

/** Puts each tile at its minute, or as near as its neighbours allow. @param {Slot[]} slots */
function layOut(slots) {
  const hours = Map.groupBy(slots, (slot) => Math.floor(slot.time / 60));
  const across = Math.max(LEAST_ACROSS, ...[...hours.values()].map((hour) => hour.length));
  Object.assign(timeLine, { tiles: [], drawn: [], current: Math.max(0, Math.min(timeLine.current, slots.length - 1)) });
  const rows = [...hours].map(([hour, inHour]) => {
    let free = 0;
    const tiles = inHour.map((slot, at) => {
      const place = Math.min(Math.max(free, ((slot.time % 60) / 60) * across), across - inHour.length + at);
      free = place + 1;
      const tile = html("button");
      tile.style.left = `${(100 * place) / across}%`;
      tile.dataset.key = slot.name;
      tile.tabIndex = timeLine.tiles.length === timeLine.current ? 0 : -1;
      timeLine.tiles.push(tile);
      return tile;
    });
    return html("div", "hour", html("span", "", `${clock(hour * 60)}Z`), html("div", "lane", ...tiles));
  });
  const scale = html("div", "scale", ...[":00", ":15", ":30", ":45"].map((mark) => html("span", "", mark)));
  byId("slots").style.setProperty("--across", String(across));
  refill(byId("slots"), slots.length ? [html("div", "hour", html("span"), scale), ...rows] : []);
}

/** @param {Slot[]} slots @param {number} now @param {string} chosen The airline to stand out, if any. */
function drawSlots(slots, now, chosen) {
  const layout = slots.map((slot) => slot.name).join();
  if (layout !== timeLine.layout) layOut(slots);
  const before = layout === timeLine.layout ? timeLine.slots : [];
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  Object.assign(timeLine, { layout, slots });
  slots.forEach((slot, at) => {
    const [tile, owner] = [timeLine.tiles[at], slot.flight?.owner ?? ""];
    const marks = [slot.flight?.late && "late", slot.time < now && "past", chosen && chosen !== owner && "dim"];
    const [classes, label] = [["slot", slot.state, ...marks].filter(Boolean).join(" "), describeSlot(slot)];
    if (timeLine.drawn[at] === classes + label) return;
    timeLine.drawn[at] = classes + label;
    Object.assign(tile, { className: classes, textContent: owner === "GENAV" ? "GA" : owner, ariaLabel: label, title: label });
    if (owner) owned(tile, owner);
    if (before[at] && before[at].flight?.name !== slot.flight?.name && !still) {
      tile.animate({ transform: ["scale(1.35)", "none"] }, { duration: 600, easing: "ease-out" });
    }
  });
}

/** The tile that a key leads to, if it is one that moves. @param {string} key @param {number} at */
function tileAfterKey(key, at) {
  const { slots } = timeLine;
  const hour = Math.floor(slots[at].time / 60);
  /** @param {number} beyond The first slot outside this hour, in the direction of travel. */
  const nearestIn = (beyond) => {
    if (beyond < 0) return at;
    const wanted = Math.floor(slots[beyond].time / 60) * 60 + (slots[at].time % 60);
    const away = (/** @type {number} */ index) => Math.abs(slots[index].time - wanted);
    const inRow = [...slots.keys()].filter((index) => Math.floor(slots[index].time / 60) === Math.floor(wanted / 60));
    return inRow.reduce((best, index) => (away(index) < away(best) ? index : best));
  };
  switch (key) {
    case "ArrowLeft": return Math.max(at - 1, 0);
    case "ArrowRight": return Math.min(at + 1, slots.length - 1);
    case "ArrowUp": return nearestIn(slots.findLastIndex((slot) => slot.time < hour * 60));
    case "ArrowDown": return nearestIn(slots.findIndex((slot) => slot.time >= (hour + 1) * 60));
    case "Home": return 0;
    case "End": return slots.length - 1;
    default: return undefined;
  }
}

/** @param {(flight: string) => void} open Called with the flight of a slot that is clicked. */
function listenToSlots(open) {
  /** @param {string} type @param {(at: number, event: Event) => void} handle */
  const on = (type, handle) =>
    byId("slots").addEventListener(type, (event) => {
      const at = timeLine.tiles.findIndex((tile) => tile === event.target);
      if (at >= 0) handle(at, event);
    });
  const tell = (/** @type {number} */ at) => (byId("slot-detail").textContent = describeSlot(timeLine.slots[at]));
  on("pointerover", tell);
  on("focusin", (at) => {
    timeLine.tiles[timeLine.current].tabIndex = -1;
    timeLine.tiles[at].tabIndex = 0;
    timeLine.current = at;
    tell(at);
  });
  on("click", (at) => {
    const { flight } = timeLine.slots[at];
    if (flight) open(flight.name);
  });
  on("keydown", (at, event) => {
    const next = tileAfterKey(/** @type {KeyboardEvent} */ (event).key, at);
    if (next === undefined) return;
    event.preventDefault();
    timeLine.tiles[next].focus();
  });
}
