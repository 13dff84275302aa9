// A simulation, watched and afterwards.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, rows, start, texts, visit } from "./stage.mjs";

async function report(t, ...args) {
  const out = folder();
  execFileSync("slotbook-admin", ["simulate", ...args, "--out", out], { stdio: "pipe" });
  const page = await visit(t, `file://${join(out, "report.html")}`);
  return { page, figures: JSON.parse(readFileSync(join(out, "report.json"), "utf8")) };
}

const whole = (value) => Math.round(value).toLocaleString("en-US");

test("the link that simulate prints says which stage runs, and what each has won", async (t) => {
  const { board } = await start(t, "slotbook-admin", "simulate", "--serve", "--board", "127.0.0.1:0", "--stages", "substitute,replay");
  const page = await visit(t, board);
  await page.getByText("Now running replay: The clock runs").waitFor();
  assert.match((await texts(page, ".stages .done")).join(), /^rationcost [\d,]+,substitute−\d+\.\d%$/);
  await page.getByText(/cost of delay −\d+\.\d%/).waitFor();
  assert.equal((await rows(page, "Airlines")).length, 8);
});

test("the report of a replayed day has all its hours, and its figures by stage and airline", async (t) => {
  const { page, figures } = await report(t, "--stages", "compress,replay");
  const stages = await rows(page, "Stages");
  assert.deepEqual(stages.map(([stage, , cost]) => [stage, cost]), figures.stages.map(({ stage, cost }) => [stage, whole(cost)]));
  assert.ok(stages.every(([, meaning]) => meaning.length > 20));
  for (const [label, figure] of [["Cost", "cost"], ["Minutes of delay", "delay"]]) {
    const table = await rows(page, `${label} by airline, after each stage`);
    assert.equal(table.length, figures.airlines.length);
    for (const [airline, , ...cells] of table) {
      assert.deepEqual(cells.slice(0, -1), figures.stages.map((stage) => whole(stage.airlines[airline][figure])));
    }
  }
  const [bars, slots] = [await texts(page, "figure:first-child g title"), await texts(page, ".row > time")];
  assert.ok(bars[0].startsWith(figures.start.slice(11)), `${bars[0]} is not the program's start`);
  assert.ok(bars.some((bar) => bar.startsWith(slots.at(-1).slice(0, 5))), "the last slots have no bar");
});

test("the report of a network has every airport", async (t) => {
  const { page, figures } = await report(t, "--network", "--stages", "cancel");
  await page.getByRole("link", { name: "Country" }).click();
  const airports = (await rows(page, "Airports")).map(([airport]) => airport);
  assert.deepEqual(airports.toSorted(), figures.programs.map(({ airport }) => airport).toSorted());
  await page.locator("#airports").getByRole("link", { name: airports[3] }).click();
  assert.ok((await page.getByText(`${airports[3]} ground delay program`).boundingBox()).y < 200);
});
