// The Diagram view: the chosen phrase's path, and the diagram's size.

import { ask, newestOnly } from "../shared/api.js";
import { $, $$, el, fill, onWidth } from "../shared/dom.js";
import { steeringOf } from "../shared/options.js";
import { state, update, watch } from "../shared/state.js";
import { capital, counted, phraseOf, plainly, plural, titleOf, unitOf } from "../shared/wording.js";
import { heldBy } from "../write/pins.js";
import { ngramOf } from "../write/results.js";
import { pathPicture } from "./path.js";
import { sizeFigures } from "./sizes.js";

const say = (words) => fill($("#path"), el("p", { class: "hint" }, words));
const tracing = newestOnly(({ message }) => say(plainly(message)));
let traced = null;

function drawPath() {
  if (traced && $("#path").clientWidth) fill($("#path"), pathPicture(traced, $("#path")));
}

function trace() {
  const { view, model, result, followed } = state;
  $$("#path-choice button").forEach((button, at) => (button.ariaPressed = at === followed));
  traced = null;
  tracing(async (signal) => {
    if (view !== "diagram") return;
    if (!result) return say("A path will show here once there is a phrase.");
    const phrase = result.phrases[followed];
    if (phrase.meter) return say("A path will show here for a plain draw that has no bars.");
    const at = heldBy(phrase, result.request.at ?? []);
    const ngram = ngramOf(model, result, phrase);
    const body = { ...steeringOf(model.info, result), at, ngram, tokens: phrase.tokens };
    $("#path").setAttribute("aria-busy", "true");
    const { forks } = await ask(model, "trace", body, signal).finally(() =>
      $("#path").setAttribute("aria-busy", "false"),
    );
    traced = { phrase, forks };
    drawPath();
  });
}

function showChoice() {
  const phrases = state.result?.phrases ?? [];
  const button = (_, followed) =>
    el(
      "button",
      { onclick: () => update({ followed }) },
      `${capital(phraseOf(state.model.info))} ${followed + 1}`,
    );
  fill($("#path-choice"), phrases.length > 1 && phrases.map(button));
}

function summary({ info, ...model }) {
  const noun = phraseOf(info);
  return [
    `All the ${plural(noun)} of `,
    el("bdi", {}, titleOf(model)),
    ` are paths through one diagram of ${counted(info.nodes, "node")} and ${counted(info.arcs, "arc")}. `,
    `Here is one, with the ${plural(unitOf(info))} it passed over. A thicker line is a likelier turn.`,
  ];
}

function showModel() {
  fill($("#diagram-summary"), state.model && summary(state.model));
  fill($("#sizes"), state.model && sizeFigures(state.model.info));
}

export function startDiagram() {
  watch(["model"], showModel);
  watch(["result"], showChoice);
  watch(["view", "result", "followed"], trace);
  onWidth($("#path"), drawPath);
}
