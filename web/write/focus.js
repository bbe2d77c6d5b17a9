// Keeps the keyboard's place while what it stood on is made anew.

import { $, $$ } from "../shared/dom.js";

const KINDS = [".token", ".bar", ".thread", "footer button"];

/** A way to find the like of the focused element: the same word of the same phrase, if it can. */
function placeOf(focused) {
  const item = focused.closest("#phrases > li");
  if (!item) return () => null;
  const number = $$("#phrases > li").indexOf(item);
  const kind = KINDS.find((selector) => focused.matches(selector)) ?? KINDS.at(-1);
  const index = Math.max($$(kind, item).indexOf(focused), 0);
  return () => {
    const items = $$("#phrases > li");
    const alike = items.length ? $$(kind, items[number] ?? items.at(-1)) : [];
    return alike[index] ?? alike.at(-1);
  };
}

/** `render` may return a promise, if some of what it makes comes later. */
export function keepingFocus(render) {
  const focused = document.activeElement;
  const find = placeOf(focused);
  const later = render();
  if (focused.isConnected) return;
  const settle = () => (find() ?? $("#again")).focus({ preventScroll: true });
  settle();
  later?.then(() => document.activeElement === $("#again") && settle());
}
