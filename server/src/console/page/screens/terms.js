// Every term, with its meaning.

import { h } from "../dom.js";
import { card, overview } from "../parts/pieces.js";
import { TERMS } from "../parts/terms.js";

export function termsScreen() {
  const entry = (/** @type {[string, string]} */ [name, meaning]) => [h("dt", {}, name), h("dd", {}, meaning)];
  const groups = Object.entries(TERMS).map(([title, terms], at) => card(`terms-${at}`, title, null, h("dl", {}, Object.entries(terms).map(entry))));
  return [overview("Terms", null), h("div.glossary", {}, groups)];
}
