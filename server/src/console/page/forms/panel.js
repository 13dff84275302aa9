// Draws the form that is open, beside the screen, which goes on changing.

import { h } from "../dom.js";
import { actions, button, note, ownerTag } from "../parts/pieces.js";
import { term } from "../parts/terms.js";
import { capital, count } from "../words.js";
import { text } from "./fields.js";
import { askAgain, close, confirm, form, goBack, isBusy, submit } from "./flow.js";

/** @import { Child, Children } from "../dom.js" */
/** @import { Open, Progress } from "./flow.js" */

/** Pixels of the form that stay in sight above a long result. */
const ABOVE_A_RESULT = 140;

export function panel() {
  if (!form) return null;
  const { sheet, number, behind, progress } = form;
  const enter = (/** @type {HTMLElement} */ node) => {
    if (node.contains(document.activeElement)) return;
    const fields = [...node.querySelectorAll("input")];
    (fields.find((field) => !field.value) ?? fields[0] ?? node).focus();
  };
  // In a field with text, Escape is meant for the list of suggestions.
  const onkeydown = (/** @type {KeyboardEvent} */ { key, target }) =>
    key === "Escape" && !(target instanceof HTMLInputElement && target.value) && close();
  return h("aside.panel", { key: number, tabindex: -1, "aria-label": sheet.title, whenAdded: enter, onkeydown },
    h("div.heading", {},
      h("h2", {}, sheet.title),
      actions(behind && button("Back", goBack, { class: "small" }), button("Close", close, { class: "small", disabled: isBusy() }))),
    progress.is !== "done" && [note(sheet.about), fields(form)],
    result(progress));
}

/** @param {Open} open */
function fields(open) {
  const { sheet: { fields, action, question }, progress } = open;
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  const isAnswered = progress.is === "proposed" || progress.is === "answered";
  return h("form", { onsubmit },
    h("fieldset.fields", { disabled: progress.is === "sending" || progress.is === "unsure" },
      fields(),
      action && "operator" in action && text(open, "reason", "Reason, for the log", { placeholder: "optional" }),
      (action || question) && h("button", { class: !isAnswered && "main" }, question?.verb ?? "Dry run")));
}

/**
 * Each result takes the focus, so that it is read out and Tab leads to its buttons. Enter does nothing there, so a key that
 * is held down cannot confirm.
 * @param {string} key @param {Children} children
 */
function box(key, ...children) {
  const arrive = (/** @type {HTMLElement} */ node) => {
    node.focus({ preventScroll: true });
    node.closest(".panel")?.scrollTo({ top: node.offsetTop - ABOVE_A_RESULT });
  };
  return h("div.result", { key, tabindex: -1, whenAdded: arrive }, children);
}

/** @param {Progress} progress @returns {Child} */
function result(progress) {
  switch (progress.is) {
    case "typing":
      return null;
    case "waiting":
      return h("p.note", { role: "status" }, "Asking the server…");
    case "refused":
      return box("refused", h("p.refusal", { role: "alert" }, h("b", {}, "Refused: "), progress.why));
    case "answered":
      return box("answered", progress.answer());
    case "proposed":
      return proposed(progress.proposal, progress.renewedAt);
    case "checking":
    case "sending":
      return box("sending", h("p.asks", {}, progress.asks), h("p.note", { role: "status" }, `${capital(progress.is)}…`));
    case "unsure":
      return box("unsure", h("p.asks", {}, progress.asks),
        h("p.refusal", { role: "alert" }, "No answer came, so this may or may not have been done. Asking again cannot do it twice."),
        actions(button("Ask again", askAgain, { class: "main" })));
    case "done":
      return [
        box("done", h("p.asks", {}, progress.asks), h("p.success", { role: "status" }, capital(progress.outcome.summary)), notes(progress.outcome)),
        changes(progress.outcome),
      ];
  }
}

/** @param {Proposal} proposal @param {number} [renewedAt] */
function proposed({ asks, outcome }, renewedAt) {
  const { refusal, summary } = outcome;
  // The second press of a double click is no answer to a question that came after the first.
  const onclick = (/** @type {MouseEvent} */ { detail }) => detail > 1 || confirm();
  return [
    box(`proposed ${renewedAt}`,
      renewedAt !== undefined && h("p.caution", { role: "alert" }, "Things changed after that dry run, so nothing was sent. This is what it would do now."),
      h("p.asks", {}, `${asks}?`),
      refusal ? h("p.refusal", { role: "alert" }, h("b", {}, "No match: "), refusal.message) : h("p", {}, capital(summary)),
      refusal && note("A ", term("dry run"), " cannot see other airlines' offers, and one of them may match. If none does, nothing is done."),
      notes(outcome),
      actions(h("button.main", { type: "button", onclick }, refusal ? "Try it anyway" : "Confirm"))),
    changes(outcome),
  ];
}

/** @param {Outcome} outcome */
function notes({ notes }) {
  return notes.map((each) => h("p.caution", {}, capital(each)));
}

/** @param {Outcome} outcome */
function changes({ changes, more_changes: more }) {
  return [
    h("ul.changes", {}, changes.map(({ owner, text }) => h("li", {}, owner && ownerTag(owner), h("span", {}, text)))),
    more > 0 && note(`and ${count(more, "more change")}`),
  ];
}
