// The field's terms, in plain words.

import { h } from "../dom.js";

export const TERMS = {
  "Programs and stops": {
    "ground delay program": "When an airport can take fewer landings than are scheduled, its flights wait at their gates and not in the air. Each gets a slot. GDP for short.",
    rate: "Landings an hour. 30/30/40 is 30 for two hours, and 40 from then on.",
    rationing: "Giving out the slots in the order of the schedule. A cancelled or late flight keeps its place, so an airline loses nothing by speaking early.",
    scope: "The origins whose flights a program delays or a stop holds.",
    exempt: "A flight that keeps its time: it has left or is about to, it is outside the scope, or the operator named it.",
    "ground stop": "No flight from its scope may leave for the airport until its time. It needs no program.",
    revision: "New rates, a new end or a new scope. The slots are rationed again, and standing offers lapse.",
    shift: "Every controlled flight on the ground moves by the same minutes.",
    Compression: "Flights move up into open slots, those of the slot's owner first. Adaptive compression does so after every change.",
    purge: "The end of all control at an airport. Flights on the ground are released, and stops are lifted.",
    advisory: "The notice of a program or a stop, in the style of the FAA's. Slotbook is no FAA system.",
  },
  "Slots and flights": {
    slot: "A minute in which one flight may land. It belongs to the flight's owner, which is its airline or the major that it flies for.",
    "open slot": "Its flight is cancelled. Its owner can still trade it, or use it for another flight.",
    "held slot": "An open slot that Compression leaves alone, until shortly before its time.",
    "unassigned slot": "It has no owner. A pop-up may take it.",
    "wasted slot": "Nothing lands in it, while a flight that could waits for a later one.",
    "pop-up": "A flight that was not in the schedule when the program was issued. GA, or GENAV, is general aviation.",
    earliest: "The first time at which a flight can land: its scheduled time, or a later one that its airline or its aircraft sets.",
    late: "A flight on the ground that cannot make its slot. It sinks to one that it can make when Compression runs.",
    delay: "Minutes from a flight's scheduled arrival to its expected one.",
    saved: "The delay that the operator last gave a flight, less the delay that it has. It is net: lateness and knock-on count against it, so it can be negative.",
    tail: "An aircraft's registration.",
    turn: "An aircraft's time on the ground between two legs. When a leg lands too late for it, the next leg gets knock-on delay.",
    slack: "How much later a flight's aircraft could arrive and not delay it.",
  },
  Trading: {
    substitution: "An airline swaps its own flights among its own slots.",
    SCS: "Slot credit substitution: cancel this flight, but only if that one moves up.",
    bundle: "Several of an airline's flights, each cancelled or given a window to land in. All of it happens, or none.",
    offer: "An SCS or a bundle. It executes now, or stands until a time, unseen by other airlines.",
    bridge: "Another flight that moves up to make a trade possible. A bridge never moves later.",
    quote: "What each of an airline's other flights could gain, if it cancelled one.",
    "flex offer": "Points that say what delay costs an airline. Its agent sends them, and accepts any outcome that is no worse.",
    "clearing round": "The operator matches all standing and flex offers at once. No airline ends worse off. A pooled round weighs all points on one scale, and a priced one resists lies.",
    price: "After a priced round, what a slot was worth. An airline pays for the minutes that it gains with those that it gives, and no money changes hands.",
    "dry run": "What a command would do, with nothing done. It uses public facts alone, so it never meets a rival's offer.",
    ledger: "Everything that has happened, as numbered entries that every airline can check.",
    Z: "UTC, as are all times here. A small +1 marks the next day's.",
  },
};

/** @type {Record<string, string>} */
const MEANINGS = Object.assign({}, ...Object.values(TERMS));

/** A word that shows its meaning when it is pointed at or tapped. @param {string} name @param {string} text */
export function term(name, text = name) {
  return h("abbr", { title: MEANINGS[name], tabindex: -1 }, text);
}
