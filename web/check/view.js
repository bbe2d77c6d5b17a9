// The Check view: marks what a pasted text has in common with the corpus.

import { ask, formOf, newestOnly } from "../shared/api.js";
import { $, el, fill, toast } from "../shared/dom.js";
import { passagePanel } from "../shared/passage.js";
import { pressable, rove } from "../shared/roving.js";
import { state, watch } from "../shared/state.js";
import { counted, phraseOf, plainly, plural, titleOf, unitOf } from "../shared/wording.js";
import { align } from "./align.js";

const PLAIN = /\.(txt|md|markdown)$|^[^.]+$/i;

const checking = newestOnly(({ message }) => {
  fill($("#verdict"), el("p", { class: "problem" }, plainly(message)));
});

const lengthOf = ({ start, end }) => end - start;

/** Stretches of tokens that do not overlap, each under the longest span that covers it. */
function stretchesOf(spans) {
  const owners = [];
  for (const span of spans.toSorted((a, b) => lengthOf(a) - lengthOf(b))) {
    for (let at = span.start; at < span.end; at++) owners[at] = span;
  }
  const stretches = [];
  owners.forEach((span, at) => {
    if (stretches.at(-1)?.span === span) stretches.at(-1).last = at;
    else stretches.push({ span, first: at, last: at });
  });
  return stretches;
}

function markedText(model, typed, { tokens, sources, max_copy }) {
  const { text, places } = align(typed, tokens, model.info.kind);
  const stretches = stretchesOf(sources);
  const passage = passagePanel(
    model,
    stretches.map(({ span }) => span),
    (shown) => {
      marks.forEach((mark, index) => mark.setAttribute("aria-expanded", index === shown));
      // It opens a gap beneath the mark's line, so that it covers nothing.
      const focused = document.activeElement;
      marks[shown]?.after(passage.element);
      focused.focus({ preventScroll: true });
    },
  );
  const parts = [];
  let cursor = 0;
  const marks = stretches.map(({ span, first, last }, index) => {
    const [start, end] = [Math.max(places[first][0], cursor), places[last][1]];
    const mark = el(
      "mark",
      {
        ...pressable(() => passage.toggle(index, mark)),
        class: lengthOf(span) > max_copy ? "copied" : "shared",
        title: `${counted(lengthOf(span), unitOf(model.info))} from ${span.document}`,
      },
      text.slice(start, end),
    );
    parts.push(text.slice(cursor, start), mark);
    cursor = end;
    return mark;
  });
  const body = el("div", { class: "marked card", dir: "auto" }, parts, text.slice(cursor));
  rove(body, marks);
  const legend = el(
    "p",
    { class: "hint legend" },
    el("span", { class: "copied" }, "Over the limit"),
    el("span", { class: "shared" }, "In the corpus, within the limit"),
    "Choose one to see its source.",
  );
  return [marks.length > 0 && legend, body];
}

function verdict(unit, { passes, longest_copy, max_copy, transposed }) {
  const moved = `${counted(Math.abs(transposed), "semitone")} ${transposed > 0 ? "up" : "down"}`;
  return el(
    "p",
    { class: passes ? "verdict passes" : "verdict" },
    el("strong", {}, passes ? "No copying." : "It copies."),
    ` The longest run from the corpus is ${counted(longest_copy, unit)}, and the limit is ${max_copy}.`,
    transposed !== 0 && ` It matches when moved ${moved}.`,
  );
}

function clear() {
  checking();
  fill($("#verdict"));
  fill($("#checked"));
}

/** `read(max_copy)` gives the body of the request, and the text to mark if that is known. */
function check(read, name) {
  const { model } = state;
  clear();
  checking(async (signal) => {
    if (!model) return;
    fill($("#verdict"), el("progress", { "aria-label": "Checking" }));
    const [body, text] = await read($("#check-limit").valueAsNumber || null);
    const found = await ask(model, "check", body, signal);
    fill($("#verdict"), verdict(unitOf(model.info), found));
    if (name) $("#verdict").prepend(el("p", { class: "eyebrow" }, el("bdi", {}, name)));
    fill($("#checked"), markedText(model, text, found));
  });
}

function checkTyped(event) {
  event.preventDefault();
  const text = $("#check-text").value;
  check((max_copy) => [{ text, max_copy }, text]);
}

/** Only the service reads other encodings, and its words are then shown without punctuation. */
async function textOf(file) {
  const text = await file.text();
  return text.includes("\ufffd") ? "" : text;
}

export function checkFiles([file, ...others]) {
  if (others.length) toast(`Checking ${file.name} alone. Drop the others one at a time.`);
  check(async (max_copy) => {
    const body = await formOf({ max_copy }, [file]);
    const text = PLAIN.test(file.name) ? await textOf(file) : "";
    $("#check-text").value = text;
    return [body, text];
  }, file.name);
}

function showModel() {
  const { model } = state;
  clear();
  if (!model) return fill($("#check-summary"), "Choose a corpus first.");
  const melody = model.info.kind === "melody";
  const units = plural(unitOf(model.info));
  fill(
    $("#check-summary"),
    `Paste or drop ${melody ? "a melody" : "a draft"} to find the runs of ${units} that it shares with `,
    el("bdi", {}, titleOf(model)),
    melody ? ". Another key hides nothing." : ".",
  );
  fill($("#check-mine"), `Try the first ${phraseOf(model.info)}`);
  $("#check-text").placeholder = melody ? "C4:1 E4:1/2 G4:1/2 rest:1 …" : "Paste or type here";
}

export function startCheck() {
  $("#check-form").addEventListener("submit", checkTyped);
  $("#check-choose").addEventListener("click", () => $("#check-file").click());
  $("#check-file").addEventListener("change", ({ target }) => {
    if (target.files.length) checkFiles([...target.files]);
    target.value = "";
  });
  $("#check-text").addEventListener("input", clear);
  $("#check-mine").addEventListener("click", () => {
    $("#check-text").value = state.result.phrases[0].text;
    $("#check-form").requestSubmit();
  });
  watch(["model"], showModel);
  watch(["result"], () => ($("#check-mine").disabled = !state.result));
  watch(["model", "request"], () => {
    $("#check-limit").value = state.request.max_copy ?? state.model?.info.max_copy ?? "";
  });
}
