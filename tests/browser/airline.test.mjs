// A coordinator's work.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { BY_A, BY_B, act, confirm, exchange, fill, panel, press, propose, rows } from "./stage.mjs";

async function buildBundle(page, legs, fields = {}) {
  await press(page, "Bundle");
  for (const [at, leg] of legs.entries()) await fill(page.getByRole("group", { name: `Leg ${at + 1}` }), leg);
  await fill(panel(page), fields);
  await press(page, "Dry run");
}

const LEGS_OF_A = [{ Flight: "A2", From: "1304", To: "1304" }, { Flight: "a3", From: "13:08Z", To: "13:08Z" }];

test("an airline starts at its own flights at every airport, with those at risk first", async (t) => {
  const { visit, run } = await exchange(t);
  run.operator("flight add A9 --origin LAX --destination OAK --departure 0900Z --arrival 1000Z --airline A");
  run.A("earliest A1 1340Z");
  run.A("cancel A2");
  const page = await visit("A");
  const flights = (await rows(page, "My flights")).map((row) => [row[0], row[2], row.at(-2)]);
  assert.deepEqual(flights, [["A1", "SFO", "late for its slot at 13:00"], ["A2", "SFO", "open slot at 13:02"], ["A9", "OAK", ""], ["A3", "SFO", ""]]);
  assert.equal(await page.locator(".who").textContent(), "AairlineSign out");
});

test("it reports, swaps, cancels, releases and reinstates, each after a dry run that changes nothing", async (t) => {
  const { visit, order, entries } = await exchange(t);
  const [page, before] = [await visit("A"), entries()];
  await propose(page, "Swap", { Flight: "A2", With: "A3" });
  await panel(page).getByText(/Refused: .*A3/).waitFor();
  await press(page, "Close");

  await propose(page, "Report", { Flight: "A3", Time: "1310" });
  await panel(page).getByText("Report that A3 (DEN to SFO, due 13:06Z) can land no earlier than 13:10Z?").waitFor();
  assert.equal(entries(), before);
  assert.match(await confirm(page), new RegExp(`^Done, as entry ${before + 1}`));

  await press(page.locator("main"), "Cancel");
  await panel(page).getByLabel("Hold its slot").check();
  await fill(panel(page), { Flight: "A3" });
  await press(page, "Dry run");
  await confirm(page);
  await page.getByText("held slot at 13:12").waitFor();
  await act(page, "Swap", { Flight: "A2", With: "A3" });
  assert.equal(order(), "A1 (A3) B1 C1 B2 C2 A2");
  await act(page, "Swap", { Flight: "A2", With: "A3" });

  for (const [name, then] of [["Release", "open slot at 13:12"], ["Reinstate", "A's flights"]]) {
    await press(page, "Act on A3");
    await press(panel(page), name);
    await confirm(page);
    await page.getByText(then).waitFor();
  }
  assert.equal(order(), "A1 A2 B1 C1 B2 C2 A3");
});

test("a quote becomes an SCS", async (t) => {
  const { visit, order } = await exchange(t);
  const page = await visit("A");
  await press(page, "Act on A2");
  await press(panel(page), "Quote");
  assert.deepEqual(await rows(page, "Quote"), [["A3", "13:12", "13:06", "6", "2", "SCS"]]);
  await press(page, "Make an SCS for A3");
  await panel(page).getByText("B1 moves up 2 min").waitFor();
  await confirm(page);
  assert.equal(order(), "A1 B1 C1 A3 B2 C2 (A2)");
});

test("a bundle stands, is listed, and is withdrawn", async (t) => {
  const { visit, run } = await exchange(t);
  const page = await visit("A");
  await buildBundle(page, LEGS_OF_A, { "Stands until": "0900", Group: "either" });
  const [, id] = (await confirm(page)).match(/offer (\d+) stands/);
  await page.locator("#offers").getByText("At SFO, until 09:00Z, in group either").waitFor();
  await page.locator("#offers").getByText("land A3 from 13:08 to 13:08").waitFor();
  await press(page, `Withdraw offer ${id}`);
  await confirm(page);
  await page.getByText("None stands").waitFor();
  assert.deepEqual(JSON.parse(run.A("offers --format json")), []);

  run.A(`${BY_A} --until 0900Z`);
  await page.locator("#offers").getByText("At SFO, until 09:00Z").waitFor();
  run.operator("program revise SFO --rate 20");
  await page.locator("#offers").getByText(/At 08:00Z, offer \d+ lapsed: the program was revised/).waitFor();
  await page.locator("#offers").getByText(`offer ${id} was withdrawn`).waitFor();
});

test("a call sign with several legs is never a guess", async (t) => {
  const { visit, run } = await exchange(t);
  const add = (name, from, to, hour) => run.operator(`flight add ${name} --origin ${from} --destination ${to} --departure ${hour}00Z --arrival ${hour}50Z --airline A`);
  add("A1", "SFO", "OAK", 15);
  add("A9", "LAX", "OAK", 10);
  add("A9", "OAK", "SJC", 12);
  const page = await visit("A");
  await propose(page, "Cancel", { Flight: "A1" });
  await panel(page).getByText("Cancel A1 (LAX to SFO, due 13:00Z)?").waitFor();
  await propose(page, "Cancel", { Flight: "A9" });
  await panel(page).getByText("type A9/LAX/091000 (LAX to OAK, due 10:50Z) or A9/OAK/091200 (OAK to SJC, due 12:50Z)").waitFor();
  await page.evaluate(() => (location.hash = "view=flight&flight=A9"));
  assert.deepEqual((await rows(page, "Flights")).map((row) => row[3]), ["OAK", "SJC"]);
});

test("a bundle whose dry run finds no match may still meet a rival's offer", async (t) => {
  const { visit, run, order } = await exchange(t);
  run.B(`${BY_B} --until 0900Z`);
  const page = await visit("A");
  await buildBundle(page, LEGS_OF_A);
  await confirm(page, "Try it anyway");
  assert.equal(order(), "A1 B1 A2 C1 A3 C2 B2");
});

test("nothing that B's page receives has any of A's offers in it", async (t) => {
  const { visit, run, entries } = await exchange(t);
  run.A(`${BY_A} --until 0937Z --group hidden-group`);
  const received = [];
  const before = (page) => page.route("**/*", async (route) => {
    const response = await route.fetch().catch(() => null);
    if (response && route.request().url().includes("/api/")) received.push(await response.text().catch(() => ""));
    await (response ? route.fulfill({ response }) : route.abort()).catch(() => {});
  });
  const page = await visit("B", "", { before });
  run.A("offer A1=1310Z..1311Z A3=1307Z..1307Z --until 0938Z --group hidden-too");
  await page.getByText("None stands").waitFor();

  const minute = (time) => Date.parse(`2031-03-09T${time}Z`) / 60_000;
  const tour = async (page) => {
    const views = ["country", "airport&airport=SFO", "flight&flight=A2", "flight&flight=A3", "search&q=A", "advisories&airport=SFO", "desk"];
    for (const view of [...views, `airport&airport=SFO&at=${entries()}`, `flight&flight=A2&at=${entries()}`, "desk&airport=SFO"]) {
      const answer = page.waitForResponse((response) => response.url().endsWith(`view=${view}`));
      await page.evaluate((view) => (location.hash = `view=${view}`), view);
      await answer;
    }
  };
  await tour(page);
  await buildBundle(page, [{ Flight: "B1", From: "1302", To: "1302" }, { Flight: "B2", From: "1312", To: "1312" }]);
  await panel(page).getByText("No match").waitFor();
  await press(page, "Quote");
  await fill(panel(page), { "Flight to give up": "B1" });
  await press(page, "Get the quote");
  await panel(page).locator(".result").waitFor();

  const secrets = ["hidden-group", "hidden-too", minute("09:37"), minute("09:38"), minute("13:11"), minute("13:07"), '"legs":[{"flight":"A'];
  const leaked = () => secrets.filter((secret) => received.join().includes(secret));
  assert.deepEqual([received.length > 12, leaked()], [true, []]);
  // The same search finds every one of them in what A's own page receives.
  await (await visit("A", "", { before })).getByText("hidden-too").waitFor();
  assert.deepEqual(leaked(), secrets);
});

test("the page's record satisfies the audit, and can leave the browser at sign-out", async (t) => {
  const { visit, run, state } = await exchange(t);
  run.A("earliest A3 1307Z");
  const page = await visit("A");
  await act(page, "Cancel", { Flight: "A2" });
  assert.throws(() => run.A("audit"), /A2/);
  const download = page.waitForEvent("download");
  await press(page, "Sign out");
  await press(page, "Save the record");
  await (await download).saveAs(join(state, "sent", (await download).suggestedFilename()));
  assert.doesNotMatch(run.A("audit"), /A2/);
  assert.equal(await page.evaluate(() => localStorage.length), 2, "a download may fail, so nothing is deleted yet");
  await press(page, "Delete it here, and sign out");
  await page.getByLabel("Token").waitFor();
  assert.deepEqual(await page.evaluate(() => [localStorage.length, sessionStorage.length]), [0, 0]);
  assert.doesNotMatch(await page.locator("body").textContent(), /A2/);
});

test("the keyboard alone signs in, takes a quote and trades", async (t) => {
  const { visit, tokens, order } = await exchange(t);
  const page = await visit("observer");
  const { keyboard } = page;
  const tabTo = async (name) => {
    const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
    for (let tabs = 0; (await focused()) !== name; tabs++) {
      assert.ok(tabs < 40, `Tab does not reach ${name}`);
      await keyboard.press("Tab");
    }
  };
  const choose = (name) => tabTo(name).then(() => keyboard.press("Enter"));
  await choose("Sign out");
  await keyboard.type(`${tokens.A}\n`);
  await page.getByText("A's flights").waitFor();
  await choose("Quote");
  await keyboard.type("A2\n");
  await rows(page, "Quote");
  await choose("Make an SCS for A3");
  await panel(page).locator(".result:focus").waitFor();
  await keyboard.press("Enter");
  assert.equal(order(), "A1 A2 B1 C1 B2 C2 A3");
  await choose("Confirm");
  await panel(page).locator(".result:focus .success").waitFor();
  await keyboard.press("Escape");
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Quote");
  assert.equal(order(), "A1 B1 C1 A3 B2 C2 (A2)");
});
