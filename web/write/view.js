// The Write view: draws phrases whenever the request changes, and lays them out.

import { stop } from "../melody/player.js";
import { newestOnly } from "../shared/api.js";
import { $, announce, arrange, fill, toast } from "../shared/dom.js";
import { copy, exportButtons } from "../shared/exports.js";
import { action } from "../shared/icons.js";
import { STEERING } from "../shared/options.js";
import { redo, state, steer, undo, update, watch } from "../shared/state.js";
import {
  counted,
  listOfNotes,
  phraseOf,
  plural,
  readingNotes,
  titleOf,
} from "../shared/wording.js";
import { closeAlternatives } from "./alternatives.js";
import { startCount } from "./count.js";
import { keepingFocus } from "./focus.js";
import { phraseItem } from "./phrase.js";
import { showPins } from "./pins.js";
import { problemCard } from "./problem.js";
import { resultOf } from "./results.js";
import { startSteering } from "./steering.js";
import { forgetThreads } from "./threads.js";
import { startWorking } from "./working.js";

const drawing = newestOnly((problem) => update({ problem, result: null, drawing: false }));
/** The item of each phrase on screen. A phrase that a change leaves alone keeps its own. */
let items = new Map();

function draw() {
  const { model, request, changes } = state;
  closeAlternatives();
  update({ drawing: Boolean(model) });
  drawing(async (signal) => {
    if (!model) return;
    const result = await resultOf(model, request, changes, signal);
    signal.throwIfAborted();
    update({ result, problem: null, followed: 0, drawing: false });
  });
}

function showResult() {
  const { model, result, problem } = state;
  const phrases = result?.phrases ?? [];
  const news = phrases.filter((phrase) => !items.has(phrase));
  const itemOf = (phrase, number) => items.get(phrase) ?? phraseItem(model, phrase, number);
  items = new Map(phrases.map((phrase, number) => [phrase, itemOf(phrase, number)]));
  stop();
  closeAlternatives();
  keepingFocus(() => {
    const made = [...items.values()];
    fill($("#problem"), problem && problemCard(problem));
    arrange(
      $("#phrases"),
      made.map(({ element }) => element),
    );
    fill($("#notes"), listOfNotes(result?.notes ?? []));
    fill($("#exports"), result && exports(model, phrases)).hidden = !result;
    showPins();
    return Promise.all(made.map(({ drawn }) => drawn));
  });
  forgetThreads();
  if (!news.length) return;
  const first = news[0].notes ? "" : news[0].text;
  announce(`${counted(news.length, phraseOf(model.info))}. ${first}`);
}

const exports = ({ info }, phrases) => [
  action("link", "Copy link", () => copy(location.href, "Copied a link to exactly this result.")),
  exportButtons(phrases, plural(phraseOf(info))),
];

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
  const { plain, best } = state.request;
  if (plain && best) toast(`${STEERING.best.label} is on, so chance plays no part.`);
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
  watch(["model", "request", "changes"], draw);
  watch(["model"], () => fill($("#reading"), state.model && readingNotes(state.model.info)));
  watch(["result", "problem"], showResult);
  watch(["pins"], () => keepingFocus(showPins));
  watch(["model", "pins", "past", "future"], showToolbar);
  startSteering();
  startCount();
  startWorking();
}
