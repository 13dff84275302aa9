// The browser's half of `cargo bench --bench scale -- console`.
//
// `load LINK` opens the link with an empty cache, again and again, and prints the milliseconds until its view is painted.
// `watch LINK` prints an entry and the time since 1970, in milliseconds, whenever the page has painted that entry. It ends
// at any input.

import { once } from "node:events";
import { launch } from "./chromium.mjs";

const LOADS = 11;
const [mode, link] = process.argv.slice(2);
const browser = await launch();

/** Runs in the page. A task that follows an animation frame runs once that frame is painted. */
function tellOfPaints() {
  let told = "";
  new MutationObserver(() => {
    const entry = document.getElementById("position")?.textContent.split(" ")[1].replaceAll(",", "") ?? "0";
    if (entry === told || !document.querySelector("main h2")) return;
    told = entry;
    requestAnimationFrame(() => setTimeout(() => window.painted({ entry, sinceStart: performance.now(), time: Date.now() })));
  }).observe(document, { subtree: true, childList: true, characterData: true });
}

async function visit(onPaint) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.exposeFunction("painted", onPaint);
  await page.addInitScript(tellOfPaints);
  await page.goto(link);
  return page;
}

if (mode === "load") {
  for (let load = 0; load < LOADS; load++) {
    let visiting;
    const { sinceStart } = await new Promise((painted) => (visiting = visit(painted)));
    console.log(Math.round(sinceStart));
    await (await visiting).close();
  }
} else {
  await visit(({ entry, time }) => console.log(entry, time));
  await once(process.stdin, "data");
  process.stdin.destroy();
}
await browser.close();
