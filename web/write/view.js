// The Write view: draws phrases whenever the request changes, and lays them out.

import { ask, newestOnly } from "../shared/api.js";
import { $, announce, el, fill, toast } from "../shared/dom.js";
import { STEERING } from "../shared/options.js";
import { redo, state, steer, undo, update, watch } from "../shared/state.js";
import { counted, phraseOf, plainly, titleOf } from "../shared/wording.js";
import { closeAlternatives, restoreFocus } from "./alternatives.js";
import { startCount } from "./count.js";
import { exportButtons } from "./exports.js";
import { phraseItem } from "./phrase.js";
import { showPins } from "./pins.js";
import { stop } from "./player.js";
import { problemCard } from "./problem.js";
import { startSteering } from "./steering.js";
import { forgetThreads } from "./threads.js";

const drawing = newestOnly((problem) => update({ problem, result: null }));

function draw() {
  const { model, request } = state;
  closeAlternatives();
  $("#phrases").setAttribute("aria-busy", "true");
  drawing(async (signal) => {
    if (!model) return;
    const body = { n: STEERING.n.usual, unique: STEERING.unique.usual, ...request };
    const { phrases, notes } = await ask(model, "phrases?pieces=true", body, signal);
    update({ result: { request, phrases, notes }, problem: null, followed: 0 });
  });
}

function showResult() {
  const { model, result, problem } = state;
  const phrases = result?.phrases ?? [];
  stop();
  closeAlternatives();
  forgetThreads();
  fill($("#problem"), problem && problemCard(problem));
  fill(
    $("#phrases"),
    phrases.map((phrase, number) => phraseItem(model, phrase, number)),
  );
  $("#phrases").setAttribute("aria-busy", !result && !problem);
  fill(
    $("#notes"),
    result?.notes.map((note) => el("li", {}, plainly(note))),
  );
  fill($("#exports"), result && exportButtons(model, phrases));
  $("#exports").hidden = !result;
  showPins();
  if (!phrases.length) return;
  announce(`${counted(phrases.length, phraseOf(model.info))}. ${phrases[0].text}`);
  restoreFocus();
}

function showToolbar() {
  const again = state.model?.info.kind === "melody" ? "Compose again" : "Write again";
  fill($("#again span"), state.pins.length ? "Redraw the rest" : again);
  fill($("#corpus-name"), state.model ? titleOf(state.model) : "…");
  $("#again").disabled = !state.model;
  // Unlike `disabled`, this lets a button keep the focus on reaching the end of the history.
  $("#undo").setAttribute("aria-disabled", !state.past.length);
  $("#redo").setAttribute("aria-disabled", !state.future.length);
}

function drawAgain() {
  if (state.request.best) toast(`${STEERING.best.label} is on, so chance plays no part.`);
  steer({ seed: null });
}

function undoByKey(event) {
  const typing = event.target.matches("textarea, input:not([type=checkbox], [type=range])");
  if (state.view !== "write" || typing || !(event.ctrlKey || event.metaKey)) return;
  const travel = { z: event.shiftKey ? redo : undo, y: redo }[event.key.toLowerCase()];
  if (!travel) return;
  event.preventDefault();
  travel();
}

export function startWrite() {
  $("#again").addEventListener("click", drawAgain);
  $("#undo").addEventListener("click", undo);
  $("#redo").addEventListener("click", redo);
  $("#corpus-name").addEventListener("click", () => update({ view: "corpus" }));
  addEventListener("keydown", undoByKey);
  watch(["model", "request"], draw);
  watch(["result", "problem"], showResult);
  watch(["pins"], showPins);
  watch(["model", "pins", "past", "future"], showToolbar);
  startSteering();
  startCount();
}
