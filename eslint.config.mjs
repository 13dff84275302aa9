import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    files: ["server/src/console/page/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      // A forgotten import would otherwise call the window's function of that name.
      "no-restricted-globals": ["error", "open", "close", "confirm", "name", "status", "screen", "top", "event", "origin", "stop"],
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))],
    },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
