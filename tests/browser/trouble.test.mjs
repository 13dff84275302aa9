// Forms amid other people's changes, double clicks, cut connections, and servers that die.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { CLOCK, act, confirm, exchange, fill, folder, live, panel, press, propose, start, visit } from "./stage.mjs";

const value = (page, label) => panel(page).getByLabel(label, { exact: true }).inputValue();

test("a refusal stands beside the form, which keeps what was typed", async (t) => {
  const { visit, order } = await exchange(t);
  const page = await visit("A");
  await propose(page, "SCS", { Cancel: "B1", "Move up": "A3", From: "1306", To: "soon" });
  await panel(page).getByRole("alert").getByText(/To \(A3\): .*soon/).waitFor();
  await fill(panel(page), { To: "1308" });
  await press(page, "Dry run");
  await panel(page).getByRole("alert").getByText(/B1/).waitFor();
  assert.deepEqual([await value(page, "Cancel"), await value(page, "From")], ["B1", "1306"]);
  await fill(panel(page), { Cancel: "A2" });
  await press(page, "Dry run");
  await confirm(page);
  assert.equal(order(), "A1 B1 C1 A3 B2 C2 (A2)");
});

test("another user's change reaches the screen, and leaves the typing and the caret alone", async (t) => {
  const { visit, run } = await exchange(t);
  const page = await visit("operator");
  await press(page, "Revise");
  await panel(page).getByLabel("Comment").pressSequentially("fog  noon");
  for (const key of Array(5).fill("ArrowLeft")) await page.keyboard.press(key);
  run.B("cancel B1");
  await page.locator(".rows .open").waitFor();
  await page.keyboard.type("until");
  assert.equal(await value(page, "Comment"), "fog until noon");
});

test("a dry run that others have outdated is shown anew, and an edit takes one away", async (t) => {
  const { visit, run, order } = await exchange(t);
  run.A("cancel A2");
  const page = await visit("operator");
  await propose(page, "Compress");
  await panel(page).getByText("B1 moves up").waitFor();
  await fill(panel(page), { "Reason, for the log": "hourly" });
  assert.equal(await page.getByRole("button", { name: "Confirm" }).count(), 0);
  await press(page, "Dry run");
  await panel(page).getByText("B1 moves up").waitFor();

  run.B("earliest B1 1304Z");
  await press(page, "Confirm");
  await panel(page).getByText("Things changed after that dry run").waitFor();
  assert.deepEqual([order(), await panel(page).getByText("B1 moves up").count()], ["A1 (A2) B1 C1 B2 C2 A3", 0]);
});

test("a form changes only what was typed in it, and says what that is", async (t) => {
  const { visit, run } = await exchange(t);
  run.operator("ground-stop SFO --until 0830Z --condition fog");
  const page = await visit("operator");
  await propose(page, "Settings", { "Compress every": "30" });
  await panel(page).getByText("At SFO, set Compression every 30 min?").waitFor();
  run.operator("program set SFO --trading off");
  await confirm(page);
  await page.getByText("no trading, Compression every 30 min").waitFor();

  await press(page, "Change stop 1");
  run.operator("ground-stop SFO --until 0830Z --condition snow");
  await fill(panel(page), { Until: "0840" });
  await press(page, "Dry run");
  await confirm(page);
  await page.locator("#stop-1", { hasText: "until 08:40Z" }).getByText("snow").waitFor();

  await press(page, "Revise");
  await panel(page).getByText("Exemptions").click();
  await fill(panel(page), { "Exempt flights": "A3" });
  await press(page, "Dry run");
  await panel(page).getByText("Revise the program at SFO; exempting A3?").waitFor();
});

test("a confirmation can be called off until it is sent", async (t) => {
  const { visit, server, entries } = await exchange(t);
  const [page, before] = [await visit("operator"), entries()];
  await propose(page, "Shift", { Minutes: "10" });
  await page.getByRole("button", { name: "Confirm" }).waitFor();
  server.child.kill("SIGSTOP");
  await press(page, "Confirm");
  await panel(page).getByText("Checking…").waitFor();
  await press(page, "Close");
  server.child.kill("SIGCONT");
  assert.match(await act(page, "Shift", { Minutes: "5" }), new RegExp(`entry ${before + 1};`));
  assert.equal(entries(), before + 1);
});

test("a tab that was hidden is not live until it has the present", async (t) => {
  const { visit, run, server } = await exchange(t);
  const page = await visit("observer");
  const hide = (value) => page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
  }, value);
  await hide(true);
  run.A("cancel A2");
  server.child.kill("SIGSTOP");
  await hide(false);
  assert.equal(await page.locator("#status").textContent(), "Loading…");
  server.child.kill("SIGCONT");
  await live(page);
  assert.equal(await page.locator(".rows .open").count(), 1);
});

test("a double click acts once, and so does a request whose answers are lost", async (t) => {
  const { visit, entries } = await exchange(t);
  const [page, before] = [await visit("operator"), entries()];
  await propose(page, "Shift", { Minutes: "10" });
  await page.getByRole("button", { name: "Confirm" }).dblclick();
  await panel(page).getByText(`Done, as entry ${before + 1}`).waitFor();

  let sent = 0;
  await page.route("**/api/send?", async (route) => {
    const response = await route.fetch();
    const busy = { json: { refusal: { code: "CODE_SLOW_DOWN", message: "etcd is nearly full" } } };
    await (++sent === 1 ? route.abort("connectionreset") : route.fulfill(sent === 2 ? busy : { response }));
  });
  assert.match(await act(page, "Shift", { Minutes: "5" }), new RegExp(`entry ${before + 2}; 7 flights later by 35 min`));
  assert.deepEqual([sent, entries()], [3, before + 2]);
});

test("when no answer ever comes, the page says that it does not know, and asking again acts once", async (t) => {
  const { visit, entries } = await exchange(t);
  const [page, before] = [await visit("operator", "", { before: (page) => page.clock.install() }), entries()];
  await page.route("**/api/send?", (route) => route.fetch().then(() => route.abort("connectionreset")));
  await propose(page, "Shift", { Minutes: "5" });
  const failed = page.waitForEvent("requestfailed", (request) => request.url().includes("/send"));
  await press(page, "Confirm");
  await failed;
  await page.clock.fastForward(31_000);
  await panel(page).getByText("may or may not have been done").waitFor();
  await press(page, "Compress");
  await page.unrouteAll({ behavior: "wait" });
  assert.match(await confirm(page, "Ask again"), new RegExp(`entry ${before + 1};`));
  assert.equal(entries(), before + 1);
});

test("through a restart the page says that it is stale, keeps its form, and goes on by itself", async (t) => {
  const { visit, server, restart, order } = await exchange(t);
  const page = await visit("A");
  await propose(page, "Cancel", { Flight: "A2" });
  await panel(page).getByText("A2 is cancelled").waitFor();
  await server.kill();
  await page.getByText("Stale: reconnecting").waitFor();
  await press(page, "Confirm");
  await panel(page).getByText("the server does not answer, so nothing was done").waitFor();
  await restart();
  await live(page);
  await press(page, "Dry run");
  await confirm(page);
  assert.equal(order(), "A1 (A2) B1 C1 B2 C2 A3");
});

async function freeAddress() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const address = `127.0.0.1:${listener.address().port}`;
  await once(listener.close(), "close");
  return address;
}

test("in a cluster, a standby's page finds the leader, and then its successor", async (t) => {
  const { server, data, tokens, env, run, order } = await exchange(t);
  server.child.kill();
  await once(server.child, "exit");
  const [clients, peers] = [`http://${await freeAddress()}`, `http://${await freeAddress()}`];
  const urls = ["--listen-client-urls", clients, "--advertise-client-urls", clients, "--listen-peer-urls", peers];
  const etcd = spawn("etcd", ["--data-dir", folder(), ...urls, "--initial-advertise-peer-urls", peers, "--initial-cluster", `default=${peers}`]);
  t.after(() => etcd.kill("SIGKILL"));
  await new Promise((ready) => etcd.stderr.on("data", (text) => text.includes("ready to serve client") && ready()));
  const cluster = ["--etcd", clients, "--cluster", "east"];
  execFileSync("slotbook-admin", ["cluster", "init", "--data", data, ...cluster], { stdio: "pipe" });
  const member = (data) => start(t, "slotbook-server", "--data", data, ...CLOCK, "--listen", "127.0.0.1:0", "--board", "127.0.0.1:0", ...cluster);
  const first = await member(data);
  env.SLOTBOOK_SERVER = first.url;
  run.A("earliest A3 1307Z");
  const second = await member(folder());
  while (new Set(JSON.parse(run.operator("cluster status --format json")).map(({ sequence }) => sequence)).size > 1) continue;
  env.SLOTBOOK_SERVER = `${first.url},${second.url}`;

  const origins = [first.board, second.board];
  const pages = await Promise.all(origins.map((board) => visit(t, `${board}/#token=${tokens.A}`, { origins })));
  await act(pages[1], "Cancel", { Flight: "A2" });
  await pages[0].getByText("open slot at 13:02").waitFor();
  await first.kill();
  await pages[0].getByText("Stale").waitFor();
  await live(pages[0]);
  await act(pages[0], "Cancel", { Flight: "A3" });
  await pages[1].getByText("open slot at 13:12").waitFor();
  assert.equal(order(), "A1 (A2) B1 C1 B2 C2 (A3)");
});
