"use strict";
// Everything around the slots: the programs, the figures, demand, airlines, trades and a simulation's stages.

/** Moves drawn for one trade before the rest are folded away. */
const MOVES_SHOWN = 8;
/** The trade that is unfolded, which stays so through updates. */
let unfolded = 0;

/** @param {Summary[]} programs @param {string | undefined} shown @param {(airport: string) => void} choose */
function drawPrograms(programs, shown, choose) {
  const tab = (/** @type {Summary} */ { airport, program, stop }) => {
    const button = html("button", "", html("b", "", airport), ` ${stop ? "stopped" : program?.phase}`);
    button.dataset.key = airport;
    return Object.assign(button, { ariaCurrent: String(airport === shown), onclick: () => choose(airport) });
  };
  refill(byId("programs"), programs.map(tab));
}

/** @param {Board} board */
function drawOverview({ summary: { airport, program, stop, stops }, totals, average, open, wasted }) {
  const over = program && program.phase !== "live" ? ` (${program.phase})` : "";
  const kinds = [program && `ground delay program${over}`, stop && `ground stop until ${clock(stop.until)}Z`];
  byId("title").textContent = `${airport} ${kinds.filter(Boolean).join(", ")}`;
  const period = program && `${stamp(program.start)}Z to ${clock(program.end)}Z`;
  const terms = [
    program && `${period}, at ${program.rates} landings an hour, for flights from ${program.scope}`,
    ...stops.map(({ scope, until }) => `Flights from ${scope} are stopped until ${clock(until)}Z`),
  ];
  byId("terms").textContent = terms.filter(Boolean).join(" · ");
  const remarks = [program, ...stops].flatMap((each) => [each?.condition, each?.comment]);
  byId("remarks").textContent = remarks.filter(Boolean).join(" · ");
  const figures = {
    flights: whole(totals.flights),
    "mean delay": `${whole(totals.mean)} min`,
    ...(average === totals.mean ? {} : { "without exempt flights": `${whole(average)} min` }),
    longest: `${whole(totals.longest)} min`,
    "saved since rationing": `${whole(totals.saved)} min`,
    "open slots": whole(open),
    "wasted slots": whole(wasted),
  };
  const figure = (/** @type {[string, string]} */ [name, value]) => html("div", "", html("dt", "", name), html("dd", "", value));
  refill(byId("figures"), Object.entries(figures).map(figure));
}

/** Both charts have one scale, so that they can be compared. @param {Period[]} periods @param {number} now */
function drawDemand(periods, now) {
  const [width, height, left, top, floor] = [460, 140, 22, 8, 120];
  const tallest = Math.max(4, ...periods.flatMap((period) => [period.before, period.after, period.capacity ?? 0]));
  const [most, step] = [2 * Math.ceil(tallest / 2), (width - left) / Math.max(periods.length, 1)];
  const x = (/** @type {number} */ at) => left + at * step;
  const y = (/** @type {number} */ count) => floor - (count / most) * (floor - top);
  const hoursApart = Math.ceil(periods.length / 32);
  for (const when of /** @type {const} */ (["before", "after"])) {
    const hatch = svg("line", { class: "hatch", y2: 3.5 });
    const parts = [svg("pattern", { id: `hatch-${when}`, width: 3.5, height: 3.5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" }, hatch)];
    for (const count of [0, most / 2, most]) {
      parts.push(svg("line", { class: "grid", x1: left, x2: width, y1: y(count), y2: y(count) }));
      parts.push(svg("text", { x: left - 5, y: y(count) + 4, "text-anchor": "end" }, String(count)));
    }
    let [limit, excess] = ["", 0];
    periods.forEach(({ from, capacity, [when]: count }, at) => {
      const within = Math.min(count, capacity ?? count);
      const column = { x: x(at) + step * 0.1, width: step * 0.8 };
      parts.push(svg("g", {},
        svg("title", {}, `${clock(from)}Z: ${count} arrivals${capacity === null ? "" : `, capacity ${capacity}`}`),
        svg("rect", { ...column, class: "within", y: y(within), height: floor - y(within) }),
        svg("rect", { ...column, fill: `url(#hatch-${when})`, y: y(count), height: y(within) - y(count) })));
      if (capacity !== null) limit += `${limit ? "L" : "M"}${x(at)} ${y(capacity)}h${step}`;
      if (from % (60 * hoursApart) < 15 && x(at) < width - 16) {
        parts.push(svg("text", { x: x(at), y: height - 5, "text-anchor": "middle" }, clock(from - (from % 60))));
      }
      excess += count - within;
    });
    parts.push(svg("path", { class: "limit", d: limit }));
    const present = periods.length ? (now - periods[0].from) / 15 : -1;
    if (present >= 0 && present <= periods.length) parts.push(svg("path", { class: "now", d: `M${x(present)} 0V${floor}` }));
    const label = `Arrivals ${when} control: ${excess} are over their quarter hour's capacity`;
    refill(byId(when), [svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...parts)]);
  }
}

/** @param {Delays[]} airlines @param {string} chosen @param {(airline: string) => void} choose */
function drawAirlines(airlines, chosen, choose) {
  const most = Math.max(...airlines.map((airline) => airline.mean));
  const rows = airlines.toSorted((a, b) => b.flights - a.flights).map(({ airline, flights, mean, longest, saved }) => {
    const button = owned(html("button", "owner", airline), airline);
    button.dataset.key = airline;
    Object.assign(button, { ariaPressed: String(airline === chosen), onclick: () => choose(airline) });
    return [button, whole(flights), owned(bar(mean, most), airline), whole(longest), whole(saved)];
  });
  fillTable(byId("airlines"), ["airline", "flights", "mean delay", "longest", "saved"], rows);
}

/** A trade as a chain: each move an arrow on the trade's own time line. @param {Trade} trade @param {(flight: string) => void} open */
function drawTrade({ sequence, time, actor, count, moves }, open) {
  const times = moves.flatMap((move) => [move.from, move.to]);
  const [first, span] = [Math.min(...times), Math.max(1, Math.max(...times) - Math.min(...times))];
  const rows = moves.map((move) => {
    const arrow = owned(html("i", `arrow ${move.to < move.from ? "up" : "down"}${move.open ? " open" : ""}`), move.owner);
    arrow.style.left = `${(100 * (Math.min(move.from, move.to) - first)) / span}%`;
    arrow.style.width = `${(100 * Math.abs(move.to - move.from)) / span}%`;
    const name = html("span", "", move.open ? `${move.owner} open` : callSign(move.flight));
    const row = html("button", move.requested ? "move requested" : "move", name, html("span", "track", arrow),
      html("span", "", `${clock(move.from)} → ${clock(move.to)}`));
    row.dataset.key = `${sequence} ${move.flight}`;
    return Object.assign(row, { title: `${callSign(move.flight)}: ${move.by}`, onclick: () => open(move.flight) });
  });
  const asking = moves.filter((move) => move.requested);
  const parties = [...new Set(asking.map((move) => move.owner))];
  const by = (asking[0] ?? moves[0]).by;
  const who = parties.length > 0 && parties.length <= 3 ? parties.join(" + ") : actor;
  const heading = html("div", "heading", html("b", "", `${by[0].toUpperCase()}${by.slice(1)}: ${who}`),
    html("span", "note", `#${sequence} at ${clock(time)}Z`));
  const item = html("li", "", heading, ...rows.slice(0, MOVES_SHOWN));
  if (count <= MOVES_SHOWN) return item;
  const summary = html("summary", "note", `${count - MOVES_SHOWN} more moves`);
  summary.dataset.key = String(sequence);
  summary.onclick = () => (unfolded = unfolded === sequence ? 0 : sequence);
  const unlisted = count > moves.length ? `and ${count - moves.length} that are in their flights' histories` : "";
  const rest = html("details", "", summary, ...rows.slice(MOVES_SHOWN), html("p", "note", unlisted));
  item.append(Object.assign(rest, { open: unfolded === sequence }));
  return item;
}

/** @param {Trade[]} trades @param {(flight: string) => void} open */
function drawTrades(trades, open) {
  const items = trades.filter((trade) => trade.count > 0).map((trade) => drawTrade(trade, open));
  refill(byId("trades"), items.length ? items : [html("li", "note", "No flights have changed places lately.")]);
}

/** @param {Run} run */
function drawRun({ stages, airlines, costs_made_up: madeUp, cancelled }) {
  const percent = (/** @type {number?} */ saved) => (saved === null ? "" : `${saved.toFixed(1)}%`);
  const dearest = Math.max(...airlines.flatMap((its) => [its.rationed_cost, its.final_cost]));
  fillTable(byId("costs"), ["airline", "after rationing", "at the end", "saved"], airlines.map((its) => [
    its.airline, ...[its.rationed_cost, its.final_cost].map((cost) => owned(bar(cost, dearest), its.airline)), percent(its.percent_saved),
  ]));
  const [cost, delay] = [Math.max(...stages.map((stage) => stage.cost)), Math.max(...stages.map((stage) => stage.delay))];
  const rows = stages.map((stage) => [
    stage.stage, bar(stage.cost, cost), percent(stage.percent_saved),
    bar(stage.delay, delay), whole(stage.flights_moved), whole(stage.better_off), whole(stage.worse_off),
  ]);
  fillTable(byId("stages"), ["stage", "cost", "saved", "minutes of delay", "moved", "better off", "worse off"], rows);
  const left = cancelled.flights ? ` The ${cancelled.flights} cancelled flights are in no row: a cancellation is no saving.` : "";
  byId("run-note").textContent = `Airlines are better or worse off against the row above. Pop-ups are in no row.${left}${madeUp ? " Costs are made up." : ""}`;
  byId("run").hidden = false;
}

/** @param {string} flight @param {Step[] | string} steps Or why there are none. */
function drawHistory(flight, steps) {
  const item = (/** @type {Step} */ { sequence, time, actor, text }) =>
    html("li", "", html("p", "note", `#${sequence}, ${stamp(time)}Z, by ${actor}`), text);
  byId("history-title").textContent = `History of ${flight}`;
  refill(byId("steps"), typeof steps === "string" ? [html("li", "note", steps)] : steps.map(item));
}
