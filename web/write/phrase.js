// One phrase: its words or notes, the source spans beneath them, and what can be done with it.

import { el } from "../shared/dom.js";
import { action } from "../shared/icons.js";
import { passagePanel } from "../shared/passage.js";
import { pressable, rove } from "../shared/roving.js";
import { update } from "../shared/state.js";
import { capital, counted, phraseOf, unitOf } from "../shared/wording.js";
import { openAlternatives } from "./alternatives.js";
import { copy } from "./exports.js";
import { togglePin } from "./pins.js";
import { playButton } from "./player.js";
import { pianoRoll } from "./roll.js";
import { threadsUnder } from "./threads.js";

function tokenAttributes(phrase, number, index) {
  const press = ({ shiftKey, currentTarget }) =>
    shiftKey ? togglePin(phrase, index) : openAlternatives(currentTarget, number, index);
  return { ...pressable(press), class: "token", "aria-haspopup": "dialog" };
}

function words(phrase, attributesOf) {
  const tokens = phrase.pieces.map(([, word], index) => el("span", attributesOf(index), word));
  const text = phrase.pieces.map(([before, , after], index) => [before, tokens[index], after]);
  return { line: el("p", { class: "words" }, text), tokens };
}

export function phraseItem(model, phrase, number) {
  const { info } = model;
  const melody = info.kind === "melody";
  const attributesOf = (index) => tokenAttributes(phrase, number, index);
  const { line, tokens } = (melody ? pianoRoll : words)(phrase, attributesOf);
  rove(line, tokens);

  const passage = passagePanel(model, phrase.sources, (index) => threads.select(index));
  const threads = threadsUnder(line, tokens, phrase, passage.toggle);
  const openFirst = ({ currentTarget }) => passage.toggle(0, currentTarget);
  return el(
    "li",
    { class: "phrase", "aria-label": `${capital(phraseOf(info))} ${number + 1}` },
    threads.element,
    passage.element,
    el(
      "footer",
      {},
      melody && playButton(phrase, tokens),
      action("sources", counted(phrase.sources.length, "source"), openFirst),
      action("path", "Path", () => update({ followed: number, view: "diagram" })),
      action("copy", "Copy", () => copy(phrase.text, "Copied.")),
      el(
        "span",
        { class: "hint" },
        `Longest copied run: ${counted(phrase.longest_copy, unitOf(info))}`,
      ),
    ),
  );
}
