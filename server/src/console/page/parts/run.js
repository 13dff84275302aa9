// A simulation's stages: which one runs, and what each has won. Airlines trade to save money, which minutes do not show.

import { h } from "../dom.js";
import { state } from "../state.js";
import { count, whole } from "../words.js";
import { bar, card, note, ownerTag, table } from "./pieces.js";

/** @import { Column } from "./pieces.js" */

const REPLAY = "replay";

/** @param {Run} run */
export function runCard(run) {
  const { stages, ahead = [] } = run;
  const [running, ...later] = ahead;
  const step = (/** @type {StageAhead} */ { stage, meaning }, /** @type {string} */ kind, /** @type {string} */ text) =>
    h("li", { class: kind, title: meaning, "aria-current": kind === "running" && "step" }, h("b", {}, stage), h("span", {}, text));
  const tables = [stagesTable(run), airlineTable(run, "cost", "Cost"), airlineTable(run, "delay", "Minutes of delay")];
  return card("run", "Simulation", h("b", {}, verdict(stages)),
    !state.isSaved && h("ol.stages", {},
      stages.map((stage, at) => step(stage, "done", at ? gain(stages, at) : `cost ${whole(stage.cost)}`)),
      running && step(running, "running", "running…"),
      later.map((stage) => step(stage, "", "to come"))),
    running && note(`Now running ${running.stage}: ${running.meaning}. An airline gives up cheap minutes to win dear ones, `,
      "so the cost can fall while the minutes do not."),
    stages.some(({ stage }) => stage === REPLAY) && note("The replay adds the day's own late departures, which no stage before it knew of."),
    h("details", { open: state.isSaved }, h("summary", {}, "Figures by stage and airline"), tables));
}

/** @param {number} saved @param {number} of */
function change(saved, of) {
  const percent = Math.abs((100 * saved) / (of || 1)).toFixed(1);
  return percent === "0.0" ? "no change" : `${saved > 0 ? "−" : "+"}${percent}%`;
}

/** What one stage did to the cost, as a share of the rationed cost. @param {Stage[]} stages @param {number} at */
function gain(stages, at) {
  return change(stages[at - 1].cost - stages[at].cost, stages[0].cost);
}

/** A replay brings the day's own delays, which are not the trading's doing. @param {Stage[]} stages */
function verdict(stages) {
  const [first, ...later] = stages.filter(({ stage }) => stage !== REPLAY);
  const last = later.at(-1);
  if (!last) return null;
  const [cost, delay] = [change(first.cost - last.cost, first.cost), change(first.delay - last.delay, first.delay)];
  return `From rationing to ${last.stage}: cost of delay ${cost}, minutes ${delay}`;
}

/** @param {Run} run */
function stagesTable({ stages, cancelled, costs_made_up: isMadeUp }) {
  const [dearest, longest] = [Math.max(...stages.map(({ cost }) => cost)), Math.max(...stages.map(({ delay }) => delay))];
  /** @type {Column<Stage>[]} */
  const columns = [
    { name: "stage", cell: ({ stage }) => h("b", {}, stage) },
    { name: "what happens", kind: "prose", cell: ({ meaning }) => meaning },
    { name: "cost", kind: "wide", cell: ({ cost }) => bar(cost, dearest) },
    { name: "change", kind: "number", cell: (stage) => stage !== stages[0] && gain(stages, stages.indexOf(stage)) },
    { name: "minutes of delay", kind: "wide", cell: ({ delay }) => bar(delay, longest) },
    { name: "flights moved", kind: "number", cell: (stage) => whole(stage.flights_moved) },
    { name: "better off", kind: "number", cell: (stage) => whole(stage.better_off) },
    { name: "worse off", kind: "number", cell: (stage) => whole(stage.worse_off) },
  ];
  return [
    table("Stages", columns, stages, () => ({})),
    note("A stage's change is a share of the cost after rationing. Airlines are better or worse off against the row above. Pop-ups are in no row.",
      cancelled.flights > 0 && ` Nor is what was cancelled (${count(cancelled.flights, "flight")}): a cancellation is no saving.`,
      isMadeUp && " Costs are made up."),
  ];
}

/** @param {Run} run @param {"cost" | "delay"} figure @param {string} name */
function airlineTable({ stages }, figure, name) {
  const [first, last] = [stages[0].airlines, stages[stages.length - 1].airlines];
  const airlines = Object.keys(first).sort((a, b) => first[b].flights - first[a].flights);
  /** @type {(stage: Stage) => Column<string>} */
  const after = (stage) => ({ name: stage.stage, kind: "number", cell: (airline) => whole(stage.airlines[airline][figure]) });
  /** @type {Column<string>[]} */
  const columns = [
    { name: "airline", cell: ownerTag },
    { name: "flights", kind: "number", cell: (airline) => whole(first[airline].flights) },
    ...stages.map(after),
    { name: "in all", kind: "number", cell: (airline) => change(first[airline][figure] - last[airline][figure], first[airline][figure]) },
  ];
  const label = `${name} by airline, after each stage`;
  return [h("h4", {}, label), table(label, columns, airlines, (key) => ({ key }))];
}
