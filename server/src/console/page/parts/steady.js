// A list that holds still while the pointer is at work in it, so that a click lands on what was aimed at.

import { h } from "../dom.js";
import { redraw, state } from "../state.js";

/** @import { Children } from "../dom.js" */

/** Milliseconds after which a pointer that rests is taken to have been left there. */
const LEFT_THERE = 3000;

/** @template Item @returns {(latest: Item[], draw: (items: Item[]) => Children) => Children} */
export function steadyList() {
  /** @type {{ items: Item[], address: object | undefined }?} */
  let held = null;
  let timer = 0;
  const letGo = () => {
    held = null;
    redraw();
  };
  return (latest, draw) => {
    const address = state.shown?.address;
    const items = held && held.address === address ? held.items : latest;
    const onpointermove = (/** @type {PointerEvent} */ { pointerType }) => {
      if (pointerType === "touch") return;
      held = { items, address };
      clearTimeout(timer);
      timer = setTimeout(letGo, LEFT_THERE);
    };
    const isOld = items !== latest && JSON.stringify(items) !== JSON.stringify(latest);
    return [h("div.steady", { onpointermove, onpointerleave: letGo },
      h("div.held-still", {}, isOld && h("span.tag.warn", {}, "held still while you point")),
      draw(items))];
  };
}
