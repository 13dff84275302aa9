// Tokens, TLS, markup, and other sites.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { BY_A, act, exchange, live, owners, panel, press, propose, visit } from "./stage.mjs";

test("data needs a token, and signing out or revoking it takes the data off the screen", async (t) => {
  const { server, run, tokens } = await exchange(t);
  const page = await visit(t, `${server.board}/#view=airport&airport=SFO`);
  const signIn = (text) => page.getByLabel("Token").fill(text).then(() => page.keyboard.press("Enter"));
  for (const wrong of ["wrong", "wrong ✈"]) {
    await signIn(wrong);
    await page.getByText("does not know that token").waitFor();
  }
  assert.equal(await owners(page), "");
  await signIn(` ${tokens.observer} `);
  await live(page);
  assert.deepEqual([await page.locator("#who").textContent(), await owners(page)], ["wall, observer", "AABCBCA"]);
  await press(page, "Sign out");
  await page.reload();
  await signIn(tokens.observer);
  await live(page);
  run.operator("token revoke wall");
  await page.getByText("That token has been revoked").waitFor();
  assert.equal(await owners(page), "");
});

test("a link with another token leaves nothing of the first on the page", async (t) => {
  const { visit, run, tokens } = await exchange(t);
  run.A(`${BY_A} --until 0900Z --group hidden`);
  const page = await visit("A");
  await act(page, "Report", { Flight: "A3", Time: "1307" });
  await propose(page, "Cancel", { Flight: "A2" });
  await panel(page).getByText("A2 is cancelled").waitFor();
  await page.evaluate((token) => (location.hash = `token=${token}`), tokens.B);
  await page.getByText("B's flights").waitFor();
  assert.doesNotMatch(await page.content(), /hidden<|A2|Record for/);
});

test("with TLS the page comes over TLS, and works", async (t) => {
  const { tokens, server, order } = await exchange(t, { flags: ["--tls"] });
  const page = await visit(t, `${server.board.replace("http:", "https:")}/#token=${tokens.A}`, { ignoreHTTPSErrors: true });
  await act(page, "Cancel", { Flight: "A2" });
  assert.equal(order(), "A1 (A2) B1 C1 B2 C2 A3");
});

test("markup stays text, wherever it is typed", async (t) => {
  const { visit, run } = await exchange(t);
  const markup = "<img src=x onerror=alert(1)></script><u>";
  const [operator, airline] = [await visit("operator"), await visit("A")];
  const isText = async (page, place) => {
    await page.locator(place).getByText(markup).first().waitFor();
    assert.equal(await page.locator("img, u").count(), 0);
  };
  const look = (view) => operator.evaluate((view) => (location.hash = view), String(new URLSearchParams(view)));

  await act(operator, "Revise", { Condition: markup, Comment: markup, "Reason, for the log": markup });
  await isText(operator, ".overview");
  await act(operator, "Ground stop", { Until: "0830", Condition: markup, Comment: markup });
  await isText(operator, "#stop-1");
  await propose(operator, "Shift", { Minutes: "<u>1" });
  await panel(operator).getByRole("alert").getByText("<u>1").waitFor();
  const places = [[{ view: "country" }, "#airports"], [{ view: "log" }, "#log"], [{ view: "advisories", airport: "SFO" }, ".advisories"]];
  for (const [view, place] of [...places, [{ view: "search", q: markup }, ".overview"]]) {
    await look(view);
    await isText(operator, place);
  }
  await look({ view: "flight", flight: "<u>A1" });
  await operator.locator("main").getByRole("alert").getByText("<u>A1").waitFor();
  run.A(`${BY_A} --until 0900Z --group`, "<u>either");
  await airline.locator("#offers").getByText("<u>either").waitFor();
  assert.equal(await operator.locator("img, u").count() + await airline.locator("img, u").count(), 0);
});

test("another site cannot make a signed-in browser act", async (t) => {
  const { visit, server, entries } = await exchange(t);
  const site = createServer((_, response) => response.setHeader("content-type", "text/html").end("<body>")).listen(0, "127.0.0.1");
  await once(site, "listening");
  t.after(() => site.close().closeAllConnections());
  const [signedIn, before] = [await visit("operator"), entries()];
  const sent = signedIn.waitForRequest("**/api/send?");
  await act(signedIn, "Shift", { Minutes: "5" });
  const request = JSON.stringify({ ...(await sent).postDataJSON(), id: "00000000-0000-4000-8000-000000000001" });

  const other = await signedIn.context().newPage();
  await other.goto(`http://127.0.0.1:${site.address().port}`);
  const statuses = [];
  other.on("response", (response) => response.url().includes("/api/send") && statuses.push(response.status()));
  const couldRead = await other.evaluate(async ([board, body]) => {
    const send = (options) => fetch(`${board}/api/send`, { method: "POST", body, credentials: "include", ...options });
    await send({ mode: "no-cors" }).catch(() => {});
    const frame = Object.assign(document.body.appendChild(document.createElement("iframe")), { src: board });
    await new Promise((loaded) => (frame.onload = loaded));
    return send({ headers: { "content-type": "application/json" } }).then(() => true, () => false);
  }, [server.board, request]);
  assert.deepEqual([couldRead, await other.frames()[1].getByText("Slotbook", { exact: true }).count()], [false, 0]);

  const opened = other.waitForEvent("popup");
  await other.evaluate((board) => void (window.opened = window.open(`${board}/#view=airport&airport=SFO`)), server.board);
  await (await opened).getByLabel("Token").waitFor();
  await other.waitForFunction(() => window.opened.closed);
  assert.deepEqual([statuses.filter((status) => status < 400), entries(), await signedIn.context().cookies()], [[], before + 1, []]);
});
