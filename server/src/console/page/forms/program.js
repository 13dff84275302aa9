// The operator's forms for a program's terms: modelling, issuing, revising, and its settings.

import { button, note, table } from "../parts/pieces.js";
import { term } from "../parts/terms.js";
import { ask } from "../server.js";
import { now } from "../state.js";
import { moment, whole } from "../words.js";
import { check, folded, sideBySide, text, timeField } from "./fields.js";
import { form, open } from "./flow.js";

/** @import { Column } from "../parts/pieces.js" */

/** @param {string} airport @returns {ProgramForm} */
export function blankProgram(airport) {
  const [scope, remarks] = [{ distance: "", origins: "" }, { condition: "", comment: "" }];
  return { airport, start: "", end: "", rates: "", scope, exempt_flights: "", exempt_origins: "", exempt_block: "", remarks };
}

/** @param {ScopeForm} scope @param {string} [present] The scope that stays, if neither field is filled. */
export function scopeFields(scope, present) {
  return [
    sideBySide(text(scope, "distance", "Distance", { placeholder: "NM, or all" }), text(scope, "origins", "Origins", { placeholder: "like BOS, DCA" })),
    note("The ", term("scope"), ": airports within the distance, and those named. ", present ? `Now: ${present}.` : "With neither, it is every origin."),
  ];
}

/** @param {RemarksForm} remarks @param {RemarksForm?} [present] What stays, if a field is left empty. */
export function remarksFields(remarks, present) {
  return sideBySide(
    text(remarks, "condition", "Condition", { placeholder: present?.condition || "like low ceilings" }),
    text(remarks, "comment", "Comment", { placeholder: present?.comment }));
}

/** @param {ProgramForm} program @param {Program?} live For a revision, in which an empty field changes nothing. */
function termsFields(program, live) {
  const period = live
    ? [timeField(program, "start", "Rates from", "its start"), timeField(program, "end", "End", moment(live.end, now()))]
    : [timeField(program, "start", "Start"), timeField(program, "end", "End")];
  return [
    text(program, "airport", "Airport"),
    sideBySide(period),
    text(program, "rates", "Rates", { placeholder: live?.rates ?? "like 30, or 30/30/40 hour by hour" }),
    scopeFields(program.scope, live?.scope),
    folded("Exemptions",
      text(program, "exempt_flights", "Exempt flights"),
      sideBySide(text(program, "exempt_origins", "Exempt origins"), text(program, "exempt_block", "Exempt block time", { placeholder: "minutes" }))),
  ];
}

/** @param {SettingsFields} before @returns {SettingsForm} */
function settingsFrom(before) {
  return { before, typed: { ...before } };
}

/** @param {SettingsForm} settings */
function settingsFields({ typed: settings }) {
  const timer = { placeholder: "minutes; or never" };
  return [
    check(settings, "trading", "Airlines may trade with each other"),
    check(settings, "priced", "Rounds are priced, which resists lies"),
    check(settings, "adaptive", "Adaptive compression"),
    sideBySide(text(settings, "compress_every", "Compress every", timer), text(settings, "clear_every", "Clear every", timer)),
  ];
}

/** @param {ProgramForm} program @param {typeof form} behind */
export function issueForm(program, behind = null) {
  const settings = settingsFrom({ trading: true, adaptive: false, priced: false, compress_every: "", clear_every: "" });
  /** @type {OperatorForm} */
  const issue = { kind: "issue", program, reserve: "", settings };
  open({
    title: "Issue a program",
    about: "The flights that are scheduled from its start to its end get slots, in the order of the schedule.",
    action: { operator: issue },
    fields: () => [
      termsFields(program, null),
      folded("Settings", settingsFields(settings), text(issue, "reserve", "Reserve", { placeholder: "slots an hour for pop-ups" })),
      remarksFields(program.remarks),
    ],
  }, behind);
}

/** @param {ProgramForm} program @param {Program?} live @param {typeof form} behind */
export function reviseForm(program, live, behind = null) {
  open({
    title: "Revise the program",
    about: "An empty field changes nothing. The slots are rationed again, and standing offers lapse.",
    action: { operator: { kind: "revise", program } },
    fields: () => [termsFields(program, live), remarksFields(program.remarks, live)],
  }, behind);
}

/** @param {string} airport @param {Settings} present */
export function settingsForm(airport, { trading, adaptive, clearing, compress_every: compress, clear_every: clear }) {
  const timers = { compress_every: String(compress || ""), clear_every: String(clear || "") };
  const settings = settingsFrom({ trading, adaptive, priced: clearing === "priced", ...timers });
  open({
    title: `Settings at ${airport}`,
    about: "Timers ring on multiples of their period, so one of 60 minutes rings on the hour.",
    action: { operator: { kind: "configure", airport, settings } },
    fields: () => settingsFields(settings),
  });
}

/** @param {string} airport @param {Program?} live */
export function modelForm(airport, live) {
  const program = blankProgram(airport);
  const compare = async () => {
    /** @type {Model} */
    const model = await ask("model", { body: { program } });
    const adopt = (/** @type {Modelled} */ { rates, distance }) => {
      const chosen = structuredClone({ ...program, rates, scope: { ...program.scope, distance } });
      if (model.revises) reviseForm(chosen, live, form);
      else issueForm(chosen, form);
    };
    return () => [
      modelTable(model, adopt),
      note("Delays are in minutes, and the average leaves out exempt flights. Spread is the highest mean delay of an airline, ",
        "less the lowest. Excess is the arrivals over capacity."),
    ];
  };
  open({
    title: live ? "Model a revision" : "Model a program",
    about: "Nothing is done. Put commas between several rates, and between several distances, to try each with each.",
    question: { verb: "Compare", ask: compare },
    fields: () => termsFields(program, live),
  });
}

/** An option to a column, since the panel is narrow. @param {Model} model @param {(option: Modelled) => void} adopt */
function modelTable({ options, revises }, adopt) {
  const verb = revises ? "Revise" : "Issue";
  const use = (/** @type {Modelled} */ option) =>
    button(verb, () => adopt(option), { class: "small", "aria-label": `${verb} at ${option.rates || "these rates"} for ${option.scope}` });
  /** @type {Column<Modelled>[]} */
  const figures = [
    { name: "scope", kind: "prose", cell: ({ scope }) => scope },
    { name: "flights", cell: ({ flights }) => whole(flights) },
    { name: term("exempt"), cell: ({ exempt }) => whole(exempt) },
    { name: "total delay", cell: ({ delay }) => whole(delay) },
    { name: "average", cell: ({ average }) => average.toFixed(1) },
    { name: "longest", cell: ({ longest }) => whole(longest) },
    { name: "spread", cell: ({ spread }) => spread.toFixed(1) },
    { name: "past the end", cell: (option) => whole(option.past_end) },
    { name: "excess", cell: ({ excess }) => whole(excess) },
    { name: "", cell: use },
  ];
  /** @type {Column<Column<Modelled>>[]} */
  const columns = options.map((option) => ({ name: option.rates || "as now", kind: "number", cell: (figure) => figure.cell(option) }));
  return table("Options", [{ name: "rates", cell: (figure) => figure.name }, ...columns], figures, (figure) => ({ class: figure.kind }));
}
