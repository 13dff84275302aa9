// Saving an airline's record. A page cannot tell whether a download arrived, so it deletes nothing until it is told so.

import { actions, button, note } from "../parts/pieces.js";
import { commandsRecorded, saveRecord } from "../record.js";
import { redraw } from "../state.js";
import { count } from "../words.js";
import { close, open } from "./flow.js";

/** @param {string} airline @param {() => void} [signOut] To follow, if that is why it was opened. */
export function recordForm(airline, signOut) {
  /** @type {ReturnType<typeof saveRecord>?} */
  let saved = null;
  const save = () => {
    saved = saveRecord(airline);
    redraw();
  };
  const finish = () => {
    saved?.deleteHere();
    (signOut ?? close)();
  };
  open({
    title: "Record for the audit",
    about: aboutRecord(airline),
    fields: () => [
      actions(button("Save the record", save, { class: !saved && "main" })),
      saved && [
        note(`See that you have ${saved.name} before you go on.`),
        actions(button(signOut ? "Delete it here, and sign out" : "Delete it here", finish, { class: "main" })),
      ],
      signOut && actions(button("Sign out, and leave it in this browser", signOut)),
    ],
  });
}

/** @param {string} airline */
export function aboutRecord(airline) {
  return `This browser has ${count(commandsRecorded(airline), "command")} that you sent, with any offers. Your agent's audit `
    + "takes them for forgeries until the file is in its folder sent/.";
}
