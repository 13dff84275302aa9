// Fields. Each reads and writes one property of a form's values, so what was typed outlives any redrawing.

import { h } from "../dom.js";
import { edited } from "./flow.js";

/** @import { Child, Children, Props } from "../dom.js" */

/**
 * @template {string} Name
 * @param {Record<NoInfer<Name>, string>} values @param {Name} name @param {string} label @param {Props & { hint?: Child }} options
 */
export function text(values, name, label, { hint, ...props } = {}) {
  const oninput = (/** @type {{ target: HTMLInputElement }} */ { target }) => {
    values[name] = target.value;
    edited();
  };
  return h("div", {},
    h("label.field", {}, label, h("input", { value: values[name], oninput, autocomplete: "off", spellcheck: "false", ...props })),
    hint && h("p.note", {}, hint));
}

/** @template {string} Name @param {Record<NoInfer<Name>, string>} values @param {Name} name @param {string} label @param {string} [ifEmpty] */
export function timeField(values, name, label, ifEmpty) {
  return text(values, name, label, { placeholder: ifEmpty ?? "hh:mmZ" });
}

/** @template {string} Name @param {Record<NoInfer<Name>, boolean>} values @param {Name} name @param {string} label */
export function check(values, name, label) {
  const onchange = (/** @type {{ target: HTMLInputElement }} */ { target }) => {
    values[name] = target.checked;
    edited();
  };
  return h("label.check", {}, h("input", { type: "checkbox", checked: values[name], onchange }), label);
}

/** @template {string} Name @param {Record<NoInfer<Name>, string>} values @param {Name} name @param {string} label @param {Record<string, string>} options */
export function choice(values, name, label, options) {
  const onchange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => {
    values[name] = target.value;
    edited();
  };
  return h("label.field", {}, label,
    h("select", { value: values[name], onchange }, Object.entries(options).map(([value, words]) => h("option", { value }, words))));
}

/** @param {Children} fields */
export function sideBySide(...fields) {
  return h("div.beside", {}, fields);
}

/** Fields that are seldom needed. @param {string} title @param {Children} fields */
export function folded(title, ...fields) {
  return h("details", {}, h("summary", {}, title), h("div.fields", {}, fields));
}
