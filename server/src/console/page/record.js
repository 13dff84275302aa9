// An airline's record of what it sent from this browser, in the lines that its agent's audit reads. Without it, the audit
// would take those commands for forgeries.

/** Each line has a key of its own, so that tabs cannot overwrite each other's. @param {string} airline */
function prefix(airline) {
  return `slotbook record ${airline} `;
}

/** @param {string} airline */
function keysOf(airline) {
  return Object.keys(localStorage).filter((key) => key.startsWith(prefix(airline)));
}

/** It throws if the browser has no room. @param {string} airline @param {Place} after @param {{ id: string }} request */
export function recordRequest(airline, after, request) {
  localStorage.setItem(`${prefix(airline)}${request.id}`, JSON.stringify({ after, request }));
}

/** @param {string} airline @param {string} id @param {Outcome} outcome */
export function recordAnswer(airline, id, { sequence, changed }) {
  try {
    localStorage.setItem(`${prefix(airline)}${id} answer`, JSON.stringify({ answer: id, entry: sequence, wrote: changed }));
  } catch {
    // The audit accepts a command that has no answer.
  }
}

/** @param {string} airline */
export function commandsRecorded(airline) {
  return keysOf(airline).filter((key) => !key.endsWith(" answer")).length;
}

/** Hands the record to the user as a file. What is recorded after that is in neither the file nor the deletion. @param {string} airline */
export function saveRecord(airline) {
  const keys = keysOf(airline).sort();
  const name = `${airline}@${new Date().toISOString().slice(0, 19).replaceAll(":", "")}Z.jsonl`;
  const file = new Blob(keys.map((key) => `${localStorage.getItem(key)}\n`), { type: "application/jsonl" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
  return { name, deleteHere: () => keys.forEach((key) => localStorage.removeItem(key)) };
}
