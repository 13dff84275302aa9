// A traffic manager's work.

import assert from "node:assert/strict";
import { test } from "node:test";
import { act, confirm, exchange, fill, owners, panel, press, propose, rows, texts } from "./stage.mjs";

test("a model becomes a program, which is revised, shifted and purged, with its log and advisories", async (t) => {
  const { visit, run, entries } = await exchange(t, { program: "" });
  const [page, before] = [await visit("operator"), entries()];
  await press(page, "Model");
  await fill(panel(page), { Airport: "ksfo", Start: "1300", End: "1306", Rates: "30, 20" });
  await press(page, "Compare");
  // Flight k, from 0, waits k minutes at 30 an hour, and 2k at 20.
  assert.deepEqual((await rows(page, "Options")).find(([name]) => name === "total delay"), ["total delay", "21", "42"]);
  await press(page, "Issue at 30 for all origins");
  await fill(panel(page), { Condition: "fog", "Reason, for the log": "the forecast" });
  await press(page, "Dry run");
  await panel(page).getByText("6 flights later by 21 min").waitFor();
  assert.equal(entries(), before);
  await confirm(page);

  await page.locator("#airports").getByRole("link", { name: "SFO" }).click();
  assert.match(await act(page, "Revise", { Rates: "20" }), /6 flights later by 21 min/);
  assert.match(await act(page, "Shift", { Minutes: "10" }), /7 flights later by 70 min/);
  await act(page, "Purge", { Comment: "it has cleared" });
  await page.getByText("ground delay program (purged)").waitFor();

  await page.getByRole("link", { name: "Advisories" }).click();
  await page.locator("pre").first().getByText(/it has cleared/i).waitFor();
  assert.equal((await texts(page, "pre")).reverse().join("\n").trim(), run.operator("program advisory SFO --all"));
  await page.getByRole("link", { name: "Log", exact: true }).click();
  const log = await rows(page, "Log");
  assert.deepEqual([log[3][0], log[3][2], log[3][4].endsWith("the forecast"), log[3][6]], [`#${before + 1}`, "operator", true, "6 by 21 min"]);
});

test("stops are imposed side by side, changed and lifted", async (t) => {
  const { visit } = await exchange(t, { program: "" });
  const page = await visit("operator", "view=airport&airport=SFO");
  const held = async (stop) => (await rows(page, `Flights of stop ${stop}`)).map((row) => `${row[0]} ${row[3]}`);
  await act(page, "Ground stop", { Until: "1200", Origins: "sea, pdx" });
  await act(page, "Ground stop", { Until: "1145", Distance: "320" });
  assert.deepEqual([await held(1), await held(2)], [["B1 12:00", "B2 12:00"], ["A1 11:45"]]);
  await act(page, "Change stop 1", { Until: "1100" });
  await page.getByText("Ground stop 1 until 11:00Z").waitFor();
  assert.deepEqual(await held(1), ["B1 11:00"]);
  await act(page, "Lift stop 1");
  await page.locator("#stop-1").waitFor({ state: "detached" });
  assert.deepEqual(await held(2), ["A1 11:45"]);
});

test("a flight is cancelled for its airline, and Compression fills its slot", async (t) => {
  const { visit, order } = await exchange(t);
  const page = await visit("operator", "view=flight&flight=A2");
  await act(page, "Cancel");
  await page.locator("main h2").getByRole("link").click();
  assert.match(await act(page, "Compress"), /3 flights earlier by 10 min/);
  await page.locator("#trades").getByText("Compression: operator").waitFor();
  assert.deepEqual([await owners(page), order()], ["ABCABCA", "A1 B1 C1 A3 B2 C2 (A2)"]);
});

test("a priced round is cleared, and its prices stand beside the slots", async (t) => {
  const { visit, run } = await exchange(t, { load: ["examples/schedule.csv"], program: "", airlines: ["UA"] });
  run.operator("airline set UA --operates OO:5000-5999");
  run.operator("program issue SFO --start 1600Z --end 1759Z --rate 10");
  run.UA("flex SFO --costs examples/costs.csv");
  const page = await visit("operator");
  await press(page, "Settings");
  await panel(page).getByLabel("Rounds are priced").check();
  await press(page, "Dry run");
  await confirm(page);
  assert.match(await act(page, "Clear"), /earlier by/);
  await page.getByText("Prices, at the right, are from the round at 08:00Z").waitFor();
  const [{ price }] = JSON.parse(run.operator("prices SFO --format json"));
  assert.match(await page.locator(".rows .slot").first().getAttribute("aria-label"), new RegExp(`at 16:00Z, price ${price}:`));
  assert.equal(await page.locator(".price").count(), await page.locator(".row").count());
});

test("an observer, and anyone who looks at the past, has no buttons that act", async (t) => {
  const { visit, entries } = await exchange(t);
  const buttons = (page) => texts(page, "main .actions button");
  assert.deepEqual(await buttons(await visit("observer")), []);
  assert.deepEqual(await buttons(await visit("B", "view=flight&flight=A2")), []);
  const page = await visit("operator");
  await propose(page, "Shift", { Minutes: "soon" });
  await panel(page).getByText(/Refused: Minutes: .*soon/).waitFor();
  await page.getByRole("slider").fill(String(entries() - 1));
  await page.getByText("Looking at the past").waitFor();
  assert.deepEqual(await buttons(page), []);
});
