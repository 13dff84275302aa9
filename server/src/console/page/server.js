// Calls to the server. In a cluster, a call tries each server until it finds the one that leads.

import { state } from "./state.js";

/** The server answered, and said no. */
export class Refused extends Error {}
/** It does not know the token. */
export class Unknown extends Refused {}
/** No server answered. What was sent may have arrived. */
export class Lost extends Error {}

/** Milliseconds that a call may take, unless it says otherwise. A clearing round is the slowest. */
const PATIENCE = 120_000;
/** From a proxy whose server is away, or from a standby. */
const UNAVAILABLE = [502, 503, 504];

const home = new URL(".", location.href).href;
let leader = home;
/** @type {string[]} */
let consoles = [];
/** The attempts under way, and how to give each up. @type {Set<{ server: string, giveUp: () => void }>} */
const underWay = new Set();

/** @param {string[]} addresses Those of a cluster's servers, with the leader's first. */
export function learnConsoles(addresses) {
  if (addresses.length) consoles = addresses.map((address) => `${address}/`);
}

/**
 * @typedef {object} Call
 * @property {Record<string, string | number | undefined>} [query]
 * @property {object} [body]
 * @property {number} [patience] For each server.
 * @property {AbortSignal} [signal]
 * @property {() => void} [onSilence] Called when a server fails, before the next is tried.
 */

/** @param {string} route @param {Call} call @returns {Promise<any>} */
export async function ask(route, call = {}) {
  const [token, tried] = [state.token, new Set()];
  /** @type {string | undefined} */
  let server = leader;
  while (server) {
    const answer = await attempt(server, route, token, call);
    call.signal?.throwIfAborted();
    if (answer && !UNAVAILABLE.includes(answer.status)) {
      turnTo(server);
      if (answer.status === 200) return answer.json;
      throw new (answer.status === 401 ? Unknown : Refused)(answer.json.error);
    }
    learnConsoles(answer?.json.consoles ?? []);
    call.onSilence?.();
    tried.add(server);
    server = [leader, ...consoles, home].find((other) => !tried.has(other));
  }
  throw new Lost("the server does not answer");
}

/** Once another server answers as the leader, nothing waits for the old one. @param {string} server */
function turnTo(server) {
  if (server === leader) return;
  leader = server;
  underWay.forEach((other) => other.server !== server && other.giveUp());
}

/** Nothing, if no whole answer came. @param {string} server @param {string} route @param {string} token @param {Call} call */
async function attempt(server, route, token, { query = {}, body, patience = PATIENCE, signal }) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  const [stop, giveUp] = [new AbortController(), () => stop.abort()];
  const [timer, mine] = [setTimeout(giveUp, patience), { server, giveUp }];
  underWay.add(mine);
  signal?.addEventListener("abort", giveUp);
  try {
    const response = await fetch(`${server}api/${route}?${new URLSearchParams(given)}`, {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${token}`, ...(body && { "content-type": "application/json" }) },
      body: body && JSON.stringify(body),
      signal: stop.signal,
    });
    return { status: response.status, json: await response.json() };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
    underWay.delete(mine);
    signal?.removeEventListener("abort", giveUp);
  }
}

/** Ends early if the signal says so. @param {number} milliseconds @param {AbortSignal} [signal] */
export function rest(milliseconds, signal) {
  return new Promise((done) => {
    const wake = () => {
      signal?.removeEventListener("abort", wake);
      done(undefined);
    };
    setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", wake);
  });
}
