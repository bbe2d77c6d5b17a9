// How many phrases fit, and the guarantee that they all keep.

import { ask, newestOnly } from "../shared/api.js";
import { $, el, fill } from "../shared/dom.js";
import { state, steeringOf, watch } from "../shared/state.js";
import { grouped, isVast, magnitude, phraseOf, plural, unitOf } from "../shared/wording.js";

// Whatever stops a count stops the draw too, which says why.
const counting = newestOnly(() => fill($("#count")).setAttribute("aria-busy", "false"));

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

function recount() {
  const { model, request, pins } = state;
  $("#count").setAttribute("aria-busy", Boolean(model));
  counting(async (signal) => {
    if (!model) return ["#count", "#promise"].forEach((id) => fill($(id)));
    const { ngram, max_copy } = { ...model.info, ...request };
    const units = plural(unitOf(model.info));
    fill(
      $("#promise"),
      `Every run of ${ngram} ${units} is from the corpus, and no run of ${max_copy + 1} is.`,
    );
    const { count } = await ask(model, "count", { ...steeringOf(request), at: pins }, signal);
    showCount(count, phraseOf(model.info));
    $("#count").setAttribute("aria-busy", "false");
  });
}

export function startCount() {
  watch(["model", "request", "pins"], recount);
}
