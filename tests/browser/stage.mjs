// What the tests share: real Chromium, and the real programs, which must be built first and on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { launch } from "./chromium.mjs";

const browser = await launch();
const scratch = mkdtempSync(join(tmpdir(), "slotbook-"));
after(() => browser.close().then(() => rmSync(scratch, { recursive: true, force: true })));

export const CLOCK = ["--clock", "2031-03-09T08:00Z"];
export const SCS = "scs --cancel A2 --move A3 --from 1306Z --to 1308Z";
/** On the seven flights, neither can execute without the other. */
export const [BY_A, BY_B] = ["offer A2=1304Z..1304Z A3=1308Z..1308Z", "offer B1=1302Z..1302Z B2=1312Z..1312Z"];

export const folder = () => mkdtempSync(join(scratch, "folder-"));

/** Starts a program, and returns it with the addresses that it prints. */
export async function start(t, program, ...args) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(child, "exit");
  const kill = () => (child.kill("SIGKILL"), ended);
  t.after(kill);
  let url;
  for await (const line of createInterface({ input: child.stdout })) {
    url ??= line.match(/^listening on (.*)/)?.[1];
    if (line.startsWith("board on ")) return { child, kill, url, board: line.slice("board on ".length) };
  }
  assert.fail(`${program} did not start`);
}

/** A schedule of flights that all want to land at SFO at 13:00Z, or as `change` has them. */
export function schedule(count, change) {
  const file = join(folder(), "schedule.csv");
  const row = (_, n) => {
    const { airline, to = "SFO" } = change(n);
    return `${airline}${n + 1},${airline},LAX,${to},2031-03-09T11:30Z,2031-03-09T13:00Z`;
  };
  writeFileSync(file, ["flight,airline,origin,destination,departure,arrival", ...Array.from({ length: count }, row)].join("\n"));
  return file;
}

/** A server with a schedule and a program. `run.NAME(line)` is the terminal of the operator or an airline. */
export async function exchange(t, terms = {}) {
  const { load = ["examples/seven-flights.csv"], program = "SFO --start 1300Z --end 1306Z --rate 30", airlines = ["A", "B"], flags = [] } = terms;
  const [data, state] = [folder(), folder()];
  const serve = (...more) => start(t, "slotbook-server", "--data", data, ...CLOCK, ...flags, ...more);
  const server = await serve("--listen", "127.0.0.1:0", "--board", "127.0.0.1:0");
  const tokens = { operator: readFileSync(join(data, "operator.token"), "utf8").trim() };
  const env = { ...process.env, SLOTBOOK_SERVER: server.url, SLOTBOOK_STATE: state };
  if (flags.includes("--tls")) env.SLOTBOOK_CA = join(data, "tls-cert.pem");
  const terminal = (program, token) => (line, ...more) =>
    execFileSync(program, ["--token", token, ...line.split(" "), ...more], { env, encoding: "utf8", stdio: "pipe" }).trim();
  const run = { operator: terminal("slotbook-admin", tokens.operator) };
  for (const airline of airlines) {
    tokens[airline] = run.operator(`airline add ${airline}`);
    run[airline] = terminal("slotbook-agent", tokens[airline]);
  }
  tokens.observer = run.operator("token add wall --role observer");
  run.operator("schedule load", ...load);
  if (program) run.operator(`program issue ${program}`);
  return {
    server, data, state, tokens, run, env,
    restart: () => serve("--listen", new URL(server.url).host, "--board", new URL(server.board).host),
    entries: () => run.operator("ledger export").split("\n").length,
    /** The flights in the order of their slots, with a cancelled one in brackets. */
    order: () => JSON.parse(run.operator("slots SFO --format json")).map(({ state, flight }) => (state === "filled" ? flight : `(${flight})`)).join(" "),
    async visit(who, view = "", options = {}) {
      const page = await visit(t, `${server.board}/#token=${tokens[who]}${view && `&${view}`}`, options);
      await live(page);
      return page;
    },
  };
}

/** A page that fails its test on any error in a script, any breach of its policy, and any request to another site. */
export async function visit(t, link, { origins = [], before, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  const [page, faults] = [await context.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  page.on("request", (request) => [new URL(link).origin, ...origins].includes(new URL(request.url()).origin) || faults.push(request.url()));
  t.after(() => context.close().then(() => assert.deepEqual(faults, [])));
  await before?.(page);
  await page.goto(link);
  return page;
}

export const live = (page) => page.getByText("● Live").waitFor();
export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();
export const panel = (page) => page.locator(".panel");
export const texts = (page, selector) => page.locator(selector).allTextContents();
export const owners = async (page) => (await texts(page, "#slots .rows .slot")).join("");

/** Each row of a table, as its cells' texts. */
export function rows(page, label) {
  const table = page.getByRole("table", { name: label, exact: true });
  return table.waitFor().then(() => table.locator("tbody tr").evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent))));
}

export async function fill(within, fields) {
  for (const [label, value] of Object.entries(fields)) await within.getByLabel(label, { exact: true }).fill(value);
}

/** Opens a form by its button, fills it in, and asks for its dry run. */
export async function propose(page, name, fields = {}) {
  await press(page.locator("main"), name);
  await fill(panel(page), fields);
  await press(panel(page), "Dry run");
}

/** Returns what the page says was done. */
export async function confirm(page, name = "Confirm") {
  await press(panel(page), name);
  return panel(page).locator(".success").textContent();
}

export async function act(page, name, fields) {
  await propose(page, name, fields);
  return confirm(page);
}
