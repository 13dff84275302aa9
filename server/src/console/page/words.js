// Numbers, times and names as text. A time is in minutes since 1970, and is shown in UTC.

const DAY = 1440;
const WHOLE = new Intl.NumberFormat("en-US");

/** @param {number} value */
export function whole(value) {
  return WHOLE.format(Math.round(value) || 0);
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** Like 2031-03-09 13:00Z. @param {number} time */
export function stamp(time) {
  return `${new Date(time * 60_000).toISOString().slice(0, 10)} ${clock(time)}Z`;
}

/** Like 13:00. @param {number} time */
export function clock(time) {
  const [ofDay, two] = [time - DAY * Math.floor(time / DAY), (/** @type {number} */ part) => String(part).padStart(2, "0")];
  return `${two(Math.floor(ofDay / 60))}:${two(ofDay % 60)}`;
}

/** @param {number} time @param {number} since */
export function daysLater(time, since) {
  return Math.floor(time / DAY) - Math.floor(since / DAY);
}

/** With its date, if that is not the date of `since`. @param {number} time @param {number} since */
export function moment(time, since) {
  return daysLater(time, since) ? stamp(time) : `${clock(time)}Z`;
}

/** For a form. It has its date unless it is near enough to be understood without. @param {number} time @param {number} now */
export function typed(time, now) {
  return Math.abs(time - now) < DAY / 2 && time >= now ? `${clock(time)}Z` : stamp(time).replace(" ", "T");
}

/** @param {string} flight A full name, like UA557/PHL/021100. */
export function callSign(flight) {
  return flight.split("/")[0];
}

/** @param {string} text */
export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
