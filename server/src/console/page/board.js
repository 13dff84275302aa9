// Where the page starts.

import { patch } from "./dom.js";
import { showReport } from "./saved.js";
import { startSession } from "./session.js";
import { page, title } from "./shell.js";
import { drawWith } from "./state.js";

const root = /** @type {HTMLElement} */ (document.getElementById("page"));
const report = document.getElementById("data");

root.replaceChildren();
drawWith(() => {
  patch(root, page());
  document.title = title();
});
if (report) showReport(JSON.parse(report.textContent));
else startSession();
