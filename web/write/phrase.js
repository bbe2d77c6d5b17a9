// One phrase: its words, notes or bars, where they came from, and what can be done with it.

import { starButton } from "../favourites/store.js";
import { playButton } from "../melody/player.js";
import { pianoRoll } from "../melody/roll.js";
import { staffOf } from "../melody/staff.js";
import { el } from "../shared/dom.js";
import { copy } from "../shared/exports.js";
import { action } from "../shared/icons.js";
import { inkOf, passagePanel } from "../shared/passage.js";
import { pressable, rove } from "../shared/roving.js";
import { newSeed, state, update } from "../shared/state.js";
import { capital, counted, phraseOf, unitOf } from "../shared/wording.js";
import { openAlternatives } from "./alternatives.js";
import { change } from "./changing.js";
import { togglePin } from "./pins.js";
import { threadsUnder } from "./threads.js";

function tokenAttributes(phrase, number, index) {
  const press = ({ shiftKey, currentTarget }) =>
    shiftKey ? togglePin(phrase, index) : openAlternatives(currentTarget, number, index);
  const fresh = index >= phrase.fresh?.start && index < phrase.fresh?.end;
  return {
    ...pressable(press),
    class: fresh ? "token fresh" : "token",
    "aria-haspopup": "dialog",
    // Shift would also select the text up to here.
    onmousedown: (event) => event.shiftKey && event.preventDefault(),
  };
}

function words(phrase, attributesOf) {
  const tokens = phrase.pieces.map(([, word], index) => el("span", attributesOf(index), word));
  const text = phrase.pieces.map(([before, , after], index) => [before, tokens[index], after]);
  return { line: el("p", { class: "words" }, text), tokens };
}

/** Words or a piano roll, over the threads of their sources. */
function threaded(phrase, number, onSource) {
  const attributesOf = (index) => tokenAttributes(phrase, number, index);
  const { line, tokens } = (phrase.notes ? pianoRoll : words)(phrase, attributesOf);
  rove(line, tokens);
  return { ...threadsUnder(line, tokens, phrase, onSource), marks: () => tokens };
}

/** A staff, on which the notes of the chosen source take its colour. */
function engraved(tune, number) {
  const staff = staffOf(tune, (bar, pane) => change({ number, bar, seed: newSeed() }, pane));
  function select(index) {
    const { start = 0, end = 0 } = tune.sources[index] ?? {};
    const lit = staff.marks().slice(start, end);
    staff.element.dataset.ink = inkOf(index ?? 0);
    for (const mark of staff.marks()) mark?.classList.toggle("lit", lit.includes(mark));
  }
  return { ...staff, select };
}

/** `drawn`, if there is one, settles when the element is complete. */
export function phraseItem(model, phrase, number) {
  const { info } = model;
  const passage = passagePanel(model, phrase.sources, (index) => body.select(index));
  const body = (phrase.meter ? engraved : threaded)(phrase, number, passage.toggle);
  const openFirst = ({ currentTarget }) => passage.toggle(0, currentTarget);
  const element = el(
    "li",
    { class: "phrase", "aria-label": `${capital(phraseOf(info))} ${number + 1}` },
    body.element,
    passage.element,
    el(
      "footer",
      {},
      phrase.notes && playButton(phrase, body.marks, phrase.tempo ?? state.request.tempo),
      starButton(model, phrase),
      action("copy", "Copy", () => copy(phrase.text, "Copied.")),
      action("sources", counted(phrase.sources.length, "source"), openFirst),
      !phrase.meter && action("path", "Path", () => update({ followed: number, view: "diagram" })),
      el(
        "span",
        { class: "hint" },
        `Longest copied run: ${counted(phrase.longest_copy, unitOf(info))}`,
      ),
    ),
  );
  return { element, drawn: body.drawn };
}
