// The board in real Chromium, against the real programs. They must be built first, and on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-quic"] });
const scratch = mkdtempSync(join(tmpdir(), "slotbook-"));
after(() => browser.close().then(() => rmSync(scratch, { recursive: true, force: true })));

/** Starts a program, and returns it with the addresses that it prints. */
async function start(t, program, ...args) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => child.kill());
  let url;
  for await (const line of createInterface({ input: child.stdout })) {
    url ??= line.match(/^listening on (.*)/)?.[1];
    if (line.startsWith("board on ")) return { child, url, board: line.slice("board on ".length) };
  }
  assert.fail(`${program} did not start`);
}

/** A page that fails its test on any error in a script, and on any request to another address. */
async function visit(t, link) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => new URL(request.url()).origin === new URL(link).origin || faults.push(request.url()));
  t.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(link);
  return page;
}

/** A server with a program, and a way to run `slotbook-admin` as its operator and `slotbook-agent` as airline A. */
async function exchange(t, schedule = "examples/seven-flights.csv", terms = "--end 1306Z --rate 30") {
  const data = mkdtempSync(join(scratch, "data-"));
  const serve = (board) => start(t, "slotbook-server", "--data", data, "--clock", "2031-03-09T08:00Z", "--board", board);
  const server = await serve("127.0.0.1:0");
  const as = (program, token) => (line, ...more) =>
    execFileSync(program, ["--server", server.url, "--token", token, ...line.split(" "), ...more], { encoding: "utf8", stdio: "pipe" }).trim();
  const admin = as("slotbook-admin", readFileSync(join(data, "operator.token"), "utf8"));
  const [agent, token] = [as("slotbook-agent", admin("airline add A")), admin("token add wall --role observer")];
  admin("schedule load", schedule);
  admin(`program issue SFO --start 1300Z ${terms}`);
  return { server, serve, admin, agent, token, link: `${server.board}/#token=${token}` };
}

const owners = async (page) => (await page.locator("#slots .slot").allTextContents()).join("");
const SCS = "scs --cancel A2 --move A3 --from 1306Z --to 1308Z";

test("a trade appears without a reload, and the slider goes back before it", async (t) => {
  const { link, agent } = await exchange(t);
  const page = await visit(t, link);
  await page.getByText("● Live").waitFor();
  assert.equal(await owners(page), "AABCBCA");
  assert.ok(!page.url().includes("token"));

  agent(SCS);
  await page.locator("#trades").getByText("Slot credit substitution: A").waitFor();
  assert.deepEqual(await page.locator(".move > :first-child").allTextContents(), ["B1", "C1", "A3", "A open"]);
  assert.equal(await owners(page), "ABCABCA");
  assert.match(await page.locator("#slots .open").getAttribute("aria-label"), /13:12Z: open, owned by A/);

  await page.locator("#slider").press("ArrowLeft");
  await page.getByText("Looking at the past").waitFor();
  assert.equal(await owners(page), "AABCBCA");
  await page.getByText("Back to live").click();
  await page.locator("#slots .open").waitFor();
  await page.getByText("Previous trade").click();
  await page.getByText("entry 5 of 6").waitFor();
});

test("a ground stop with no program shows its delays", async (t) => {
  const { link, admin } = await exchange(t);
  admin("program purge SFO");
  admin("ground-stop SFO --until 1200Z");
  const page = await visit(t, link);
  await page.locator("#figures").getByText("99 min").waitFor();
});

test("the keyboard reaches a flight's history, and keeps its place through an update", async (t) => {
  const { link, agent } = await exchange(t);
  const page = await visit(t, link);
  await page.locator('#slots [tabindex="0"]').focus();
  await page.keyboard.press("ArrowRight");
  agent(SCS);
  await page.locator("#slots .open").waitFor();
  await page.keyboard.press("Enter");
  await page.locator("#steps").getByText("B1 moves up 2 min").waitFor();
  await page.keyboard.press("Escape");
  assert.equal(await page.evaluate(() => document.activeElement.dataset.key), "SFO.091302A");
});

test("markup in a comment stays text", async (t) => {
  const { link, admin } = await exchange(t);
  const page = await visit(t, link);
  const markup = '<img src=x onerror="document.title=1"></script><b>fog</b>';
  admin("program revise SFO --condition", markup, "--comment", markup);
  await page.locator("#remarks").getByText("fog").waitFor();
  assert.equal(await page.locator("#remarks").textContent(), `${markup} · ${markup}`);
  assert.equal(await page.locator("img, #remarks *").count(), 0);
  assert.throws(() => admin("token add --role observer", "<b>name</b>"), /a token's name is/);
});

test("data needs a token, and a revoked one takes it off the screen", async (t) => {
  const { server, admin, token } = await exchange(t);
  const page = await visit(t, server.board);
  const submit = (text) => page.getByLabel("Token").fill(text).then(() => page.keyboard.press("Enter"));
  await submit("wrong");
  await page.getByText("does not know that token").waitFor();
  assert.equal(await owners(page), "");
  await submit(token);
  await page.getByText("● Live").waitFor();
  admin("token revoke wall");
  await page.locator("#board").waitFor({ state: "hidden" });
});

test("the page says when it is stale, and reconnects by itself", async (t) => {
  const { link, server, serve } = await exchange(t);
  const page = await visit(t, link);
  await page.getByText("● Live").waitFor();
  server.child.kill("SIGKILL");
  await once(server.child, "exit");
  await page.getByText("Stale: reconnecting").waitFor();
  await serve(new URL(server.board).host);
  await page.getByText("● Live").waitFor();
});

test("with 1,000 slots, an update touches only the tiles that changed", async (t) => {
  const row = (_, n) => `A${n},A,LAX,SFO,2031-03-09T11:30Z,2031-03-09T13:00Z`;
  writeFileSync(join(scratch, "big.csv"), ["flight,airline,origin,destination,departure,arrival", ...Array.from({ length: 1000 }, row)].join("\n"));
  const { link, agent } = await exchange(t, join(scratch, "big.csv"), "--end 1300Z --rate 60");
  const page = await visit(t, link);
  await page.getByText("● Live").waitFor();
  await page.evaluate(() => {
    window.touched = new Set();
    const note = (changes) => changes.forEach((change) => window.touched.add(change.target));
    new MutationObserver(note).observe(document.getElementById("slots"), { subtree: true, attributes: true, childList: true });
  });
  agent("swap A1 A999");
  await page.locator("#trades").getByText("Substitution: A").waitFor();
  assert.deepEqual([(await owners(page)).length, await page.evaluate(() => window.touched.size)], [1000, 2]);
});

test("the link that simulate prints shows the day being played", async (t) => {
  const { board } = await start(t, "slotbook-admin", "simulate", "--serve", "--board", "127.0.0.1:0");
  const page = await visit(t, board);
  await page.locator("#trades").getByText("Slot credit substitution").first().waitFor();
  assert.equal(await page.locator("#airlines tbody tr").count(), 8);
});

test("report.html has the run's charts in one file", async (t) => {
  execFileSync("slotbook-admin", ["simulate", "--stages", "cancel,compress", "--out", scratch], { stdio: "pipe" });
  const page = await visit(t, `file://${join(scratch, "report.html")}`);
  assert.deepEqual(await page.locator("#stages td:first-child").allTextContents(), ["ration", "cancel", "compress"]);
  assert.equal(await page.locator("#before svg, #after svg").count(), 2);
});
