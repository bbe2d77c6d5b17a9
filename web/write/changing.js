// Changes one phrase of the result. If that cannot be done, the result stays as it was.

import { newestOnly } from "../shared/api.js";
import { toast } from "../shared/dom.js";
import { edit, state, watch } from "../shared/state.js";
import { plainText } from "../shared/wording.js";
import { resultOf } from "./results.js";

const changing = newestOnly(({ message }) => toast(plainText(message)));

/** `busy` is the element that stands for what will change. `pins` are those to have afterwards. */
export function change(step, busy, pins) {
  if (state.drawing) return;
  const changes = [...state.changes, step];
  busy.classList.add("changing");
  changing(async (signal) => {
    await resultOf(state.model, state.request, changes, signal);
    edit({ changes, pins: pins ?? state.pins });
  }).finally(() => busy.classList.remove("changing"));
}

watch(["model", "request", "changes"], () => changing());
