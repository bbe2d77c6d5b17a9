// Shows that phrases are on their way, and for how long they have been.

import { $, el, fill } from "../shared/dom.js";
import { bodyOf } from "../shared/options.js";
import { state, watch } from "../shared/state.js";
import { counted, phraseOf } from "../shared/wording.js";

const SHOWN_FROM_SECONDS = 2;

let timer;

function show() {
  const { drawing, model, request } = state;
  clearInterval(timer);
  $("#phrases").setAttribute("aria-busy", drawing);
  $("#write").classList.toggle("drawing", drawing);
  if (!drawing || !model) return fill($("#working"));
  const verb = request.plain ? "Drawing" : model.info.kind === "melody" ? "Composing" : "Writing";
  const words = `${verb} ${counted(bodyOf(model.info, request).n, phraseOf(model.info))}…`;
  const clock = el("span", { "aria-hidden": "true" });
  let seconds = 0;
  timer = setInterval(() => ++seconds >= SHOWN_FROM_SECONDS && fill(clock, ` ${seconds} s`), 1000);
  fill($("#working"), el("p", { class: "hint" }, words, clock));
}

export function startWorking() {
  watch(["drawing", "request"], show);
}
