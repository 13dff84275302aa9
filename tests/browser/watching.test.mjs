// The screens, as anyone with a token sees them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SCS, exchange, live, owners, press, rows, schedule, texts } from "./stage.mjs";

const NATION = { load: ["examples/national/schedule.csv"], program: "EWR --start 1700Z --end 2159Z --rate 8" };
const heading = (page, text) => page.locator("main h2", { hasText: text }).waitFor();

test("a trade appears without a reload, and only its tiles are touched", async (t) => {
  const { visit, run } = await exchange(t, { load: [schedule(1000, () => ({ airline: "A" }))], program: "SFO --start 1300Z --end 1300Z --rate 60" });
  const page = await visit("observer");
  assert.ok(!page.url().includes("token"));
  await page.locator("#slots .row").nth(33).waitFor();
  await page.evaluate(() => {
    window.touched = new Set();
    const note = (changes) => changes.forEach((change) => window.touched.add(change.target));
    new MutationObserver(note).observe(document.getElementById("slots"), { subtree: true, attributes: true, childList: true });
  });
  run.A("swap A1 A999");
  await page.locator("#trades").getByText("Substitution: A").waitFor();
  assert.deepEqual([(await owners(page)).length, await page.evaluate(() => window.touched.size)], [1000, 2]);
});

test("the country lists the worst first, and maps each airport where it lies", async (t) => {
  const { visit, run } = await exchange(t, NATION);
  run.operator("program issue ORD --start 1700Z --end 2159Z --rate 12");
  run.operator("ground-stop LGA --until 1630Z");
  const page = await visit("observer");
  const table = await rows(page, "Airports");
  const totals = table.map((row) => Number(row.at(-1).replace(",", "")));
  assert.deepEqual([table.length, table[0][0], totals], [3, "EWR", totals.toSorted((a, b) => b - a)]);
  assert.match(table.find(([airport]) => airport === "LGA")[1], /stop until 16:30/);

  const [chicago, newark, laGuardia] = await Promise.all(["ORD", "EWR", "LGA"].map((code) => page.locator(".map .mark", { hasText: code }).boundingBox()));
  assert.ok(chicago.x + 100 < newark.x && newark.x + newark.width / 2 < laGuardia.x, "west to east, and none covers another");
  await page.locator(".map .mark", { hasText: "ORD" }).click();
  await heading(page, "ORD ground delay program");
});

test("the address holds the view, through a reload and Back", async (t) => {
  const { visit, run } = await exchange(t, NATION);
  run.operator("program issue ORD --start 1700Z --end 2159Z --rate 12");
  const page = await visit("observer");
  await page.locator("#airports").getByRole("link", { name: "ORD" }).click();
  await press(page.locator("#airlines"), "UA");
  await page.reload();
  await heading(page, "ORD ground delay program");
  assert.deepEqual(await texts(page, '#airlines [aria-pressed="true"]'), ["UA"]);
  await page.goBack();
  await heading(page, "The country");
  await page.evaluate(() => (location.hash = "view=airport&airport=ZZZ"));
  await page.getByRole("alert").getByText("ZZZ").waitFor();
});

test("a flight is found by its call sign or its tail, with its aircraft's day and a history that stays current", async (t) => {
  const { visit, run } = await exchange(t, { load: ["examples/aircraft.csv", "--rotations"], program: "" });
  const [first] = JSON.parse(run.operator("flights --format json"));
  const legs = JSON.parse(run.operator(`rotation ${first.flight} --format json`));
  const page = await visit("observer");
  const search = (text) => page.getByRole("searchbox").fill(text).then(() => page.keyboard.press("Enter")).then(() => heading(page, text));
  await search(first.flight.toLowerCase());
  const [[found, , , , tail]] = await rows(page, "Flights");
  assert.equal(found, first.flight);
  await search(tail);
  assert.deepEqual((await rows(page, "Flights")).map(([flight]) => flight), legs.map((leg) => leg.flight));

  await page.getByRole("link", { name: first.flight, exact: true }).click();
  assert.deepEqual([legs.length > 1, (await rows(page, "Legs")).map(([flight]) => flight)], [true, legs.map((leg) => leg.flight)]);
  run.operator(`flight cancel ${first.flight}`);
  await page.locator("#history").getByText("is cancelled").waitFor();
  await page.locator("#figures").getByText("cancelled").waitFor();
  await search("nothing");
  await page.getByText("No call sign, tail or airport").waitFor();
});

test("a focused slot keeps the focus, and says who has it now", async (t) => {
  const { visit, run } = await exchange(t);
  const page = await visit("observer");
  await page.locator('#slots [tabindex="0"]').focus();
  await page.keyboard.press("ArrowRight");
  await page.locator("#slot-detail").getByText(/13:02Z: A2 .* departs 11:22Z/).waitFor();
  run.A(SCS);
  await page.locator("#slot-detail").getByText(/13:02Z: B1 .* departs 10:47Z/).waitFor();
  assert.equal(await owners(page), "ABCABCA");
  assert.deepEqual(await texts(page, ".move > :first-child"), ["B1", "C1", "A3", "A open"]);
  await page.keyboard.press("Enter");
  await page.locator("#history").getByText("B1 moves up 2 min").waitFor();
});

test("a press lands on what was pressed, though a trade arrives before it ends", async (t) => {
  const { visit, run } = await exchange(t);
  run.A(SCS);
  const page = await visit("observer");
  const pressThrough = async (target, line) => {
    await target.hover();
    await page.mouse.down();
    const news = page.waitForResponse(async (response) => (await response.json()).screen !== null);
    run.A(line);
    await news;
    await page.mouse.up();
  };
  await pressThrough(page.locator("#airlines").getByRole("button", { name: "C" }), "cancel A1");
  await page.getByText("showing C").waitFor();
  await pressThrough(page.locator(".move", { hasText: "C1" }), "swap A2 A3");
  await heading(page, "C1");
});

test("a list holds still while it is pointed at, and says so", async (t) => {
  const { visit, run } = await exchange(t);
  run.A(SCS);
  const page = await visit("observer");
  await page.locator(".move", { hasText: "C1" }).hover();
  run.A("swap A2 A3");
  await page.getByText("held still while you point").waitFor();
  assert.equal(await page.locator("#trades li").count(), 1);
  await page.mouse.move(0, 0);
  await page.locator("#trades").getByText("Substitution: A", { exact: true }).waitFor();
});

test("the slots open at the present hour", async (t) => {
  const { visit, run } = await exchange(t, { load: [schedule(90, () => ({ airline: "A" }))] });
  run.operator("clock set 1420Z");
  const page = await visit("observer");
  assert.equal((await texts(page, ".row > time"))[0], "14:00");
  await press(page, "Show 30 earlier slots");
  await page.locator(".row > time", { hasText: "13:00" }).waitFor();
});

test("a stop with no live program shows its flights, and their airlines", async (t) => {
  const { visit, run } = await exchange(t);
  run.operator("program purge SFO");
  run.operator("ground-stop SFO --until 1200Z --origin SEA,PDX");
  const page = await visit("observer");
  await heading(page, /^SFO ground stop$/);
  const flights = (await rows(page, "Flights of stop 1")).map((row) => [row[0], row[3], row.at(-1)]);
  assert.deepEqual(flights, [["B1", "12:00", "73"], ["B2", "12:00", "46"]]);
  assert.deepEqual((await rows(page, "Airlines")).map((row) => row.slice(0, 4)), [["B", "2", "60", "73"]]);
  assert.equal(await owners(page), "");
});

test("an airline that has no flights at an airport filters nothing, and every owner keeps a colour of its own", async (t) => {
  const airline = (n) => `${"ABCDE"[n % 5]}${"VWXYZ"[Math.floor(n / 5) % 5]}`;
  const load = [schedule(45, (n) => (n < 25 ? { airline: airline(n) } : { airline: airline(n % 10), to: "OAK" }))];
  const { visit, run } = await exchange(t, { load });
  run.operator("program issue OAK --start 1300Z --end 1306Z --rate 30");
  const colours = async (page) => {
    const pair = (tags) => tags.map((tag) => [tag.textContent, getComputedStyle(tag).backgroundColor]);
    return Object.fromEntries(await page.locator("#airlines .owner").evaluateAll(pair));
  };
  const page = await visit("observer", "view=airport&airport=OAK&airline=EZ");
  assert.equal(await page.locator(".dim").count(), 0);
  await page.evaluate(() => (location.hash = "view=airport&airport=SFO&airline=EZ"));
  await heading(page, "SFO");
  assert.equal(await page.locator(".dim").count(), 24);
  const afterOakland = await colours(page);
  assert.equal(new Set(Object.values(afterOakland)).size, 25);
  assert.deepEqual(await colours(await visit("observer", "view=airport&airport=SFO")), afterOakland);

  run.operator("schedule load", schedule(9, () => ({ airline: "NEW" })));
  await page.locator("#airlines").getByText("NEW").waitFor();
  assert.deepEqual(await colours(page), await colours(await visit("observer", "view=airport&airport=SFO")));
});

test("every tile is whole and legible, at any rate and width", async (t) => {
  const { visit, run } = await exchange(t, { load: [schedule(200, () => ({ airline: "MQ" }))] });
  const page = await visit("operator");
  const isLegible = () => {
    const fits = (tile) => {
      const [text, box] = [document.createRange(), tile.getBoundingClientRect()];
      text.selectNodeContents(tile);
      return text.getBoundingClientRect().width + 2 <= box.width && box.right <= innerWidth && parseFloat(getComputedStyle(tile).fontSize) >= 11;
    };
    const tiles = [...document.querySelectorAll(".rows .filled")];
    const header = document.querySelector("header").offsetHeight;
    return tiles.length === 200 && tiles.every(fits) && document.documentElement.scrollWidth <= innerWidth && header < innerHeight / 6;
  };
  for (const rate of [40, 60, 100]) {
    run.operator(`program revise SFO --rate ${rate}`);
    await page.locator("#terms").getByText(String(rate), { exact: true }).waitFor();
    for (const width of [1280, 390]) {
      await page.setViewportSize({ width, height: 844 });
      await page.waitForFunction(isLegible);
    }
  }
});

test("the slider is true to its entry, and steps both ways", async (t) => {
  const { visit, run, entries } = await exchange(t);
  const rationed = entries();
  run.A(SCS);
  run.operator("token add other --role observer");
  run.A("swap A2 A3");
  const page = await visit("observer");
  const at = (entry) => page.getByText(`entry ${entry} of ${rationed + 3}`).waitFor();

  const { promise: allowed, resolve: allow } = deferred();
  await page.route(/&at=/, (route) => allowed.then(() => route.continue()));
  await page.getByRole("slider").fill(String(rationed));
  await page.locator("#status").getByText("Loading").waitFor();
  allow();
  await page.getByText("Looking at the past").waitFor();
  assert.deepEqual([await owners(page), await texts(page, ".move")], ["AABCBCA", []]);

  await page.locator(".rows .slot").nth(2).click();
  await heading(page, "B1");
  assert.doesNotMatch(await page.locator("#history").textContent(), /moves up/);
  await press(page, "Next change ▸");
  await page.locator("#history").getByText("B1 moves up 2 min").waitFor();

  await page.locator("main h2").getByRole("link", { name: "SFO" }).click();
  await heading(page, "SFO ground delay program");
  await press(page, "Next trade ▸");
  await at(rationed + 3);
  await press(page, "◂ Previous trade");
  await at(rationed + 1);
  await press(page, "Back to live");
  await live(page);
});

function deferred() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

test("the terms are explained, on a page and where they stand", async (t) => {
  const page = await (await exchange(t)).visit("observer");
  const meanings = await page.locator("abbr").evaluateAll((all) => all.map((term) => term.title));
  await page.getByRole("link", { name: "Terms" }).click();
  await heading(page, "Terms");
  const explained = await texts(page, ".glossary dd");
  assert.deepEqual([meanings.length > 3, meanings.filter((meaning) => !explained.includes(meaning))], [true, []]);
});
