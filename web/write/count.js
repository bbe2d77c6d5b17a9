// How many phrases fit, and the guarantee that they all keep.

import { ask, newestOnly } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { steeringOf } from "../shared/options.js";
import { state, watch } from "../shared/state.js";
import {
  grouped,
  isVast,
  magnitude,
  phraseOf,
  plainText,
  plural,
  unitOf,
} from "../shared/wording.js";
import { ngramOf } from "./results.js";

const SLOW_MS = 400; // after which the last count gives way to "Counting…"

const counting = newestOnly(({ code, message }) => {
  const words = code === "over_limit" ? "The count was given up: it asks too much." : "No count.";
  fill($("#count"), el("span", { title: plainText(message) }, words));
  $("#count").setAttribute("aria-busy", "false");
});

function showCount(count, noun) {
  const words = [
    el("strong", {}, magnitude(count)),
    ` ${plural(noun, count)} ${count === "1" ? "fits" : "fit"}.`,
  ];
  if (!isVast(count)) return fill($("#count"), words);
  const digits = el("p", { class: "digits" }, grouped(count).replaceAll(",", ",\u200b"));
  const summary = el("summary", { title: "Show every digit" }, "About ", words);
  fill($("#count"), el("details", {}, summary, digits));
}

/** The steering that all the phrases on screen keep to. */
function common(model, result) {
  const ngram = Math.min(...result.phrases.map((phrase) => ngramOf(model, result, phrase)));
  return { ...steeringOf(model.info, result), ngram };
}

function promise({ info }, { ngram, max_copy = info.max_copy }) {
  const keys = info.kind === "melody" ? ", in any key" : "";
  const units = plural(unitOf(info));
  return `Every run of ${ngram} ${units} is from the corpus, and no run of ${max_copy + 1} is${keys}.`;
}

/** A count can take far longer than a draw, so it waits for the phrases. */
function recount() {
  const { model, result, pins, drawing } = state;
  // A whole tune is several paths end to end, which no count is of.
  const countable = Boolean(result) && (result.request.plain || model.info.kind !== "melody");
  $("#count").setAttribute("aria-busy", countable);
  fill($("#promise"), result && promise(model, common(model, result)));
  counting(async (signal) => {
    if (!countable) return fill($("#count"));
    if (drawing) return;
    const body = { ...common(model, result), at: pins };
    const slow = setTimeout(() => signal.aborted || fill($("#count")), SLOW_MS);
    const { count } = await ask(model, "count", body, signal).finally(() => clearTimeout(slow));
    showCount(count, phraseOf(model.info));
    $("#count").setAttribute("aria-busy", "false");
  });
}

export function startCount() {
  watch(["result", "pins", "drawing"], recount);
}
