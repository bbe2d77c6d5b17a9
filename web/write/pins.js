// Pins are entries of the `at` option, such as "3=sea".

import { $, $$, el, fill } from "../shared/dom.js";
import { icon, iconButton } from "../shared/icons.js";
import { edit, state } from "../shared/state.js";
import { unitOf } from "../shared/wording.js";

const positionOf = (pin) => parseInt(pin, 10);
const wordOf = (pin) => pin.slice(pin.indexOf("=") + 1);

/** Whether a pin is on the token at `index` of a phrase, counting from either end. */
const isAt = (pin, index, { tokens }) =>
  [index + 1, index - tokens.length].includes(positionOf(pin));

export const isPinned = (phrase, index) =>
  state.pins.some((pin) => isAt(pin, index, phrase) && holds(pin, phrase.tokens[index]));

/** Those of some pins that a phrase keeps to. The others were set on other phrases. */
export const heldBy = (phrase, pins) =>
  pins.filter((pin) => phrase.tokens.some((word, at) => isAt(pin, at, phrase) && holds(pin, word)));

const holds = (pin, token) =>
  wordOf(pin) === token || wordOf(pin).toLowerCase().split("|").includes(token);

/** The pins on every place but one. */
export const pinsBesides = (phrase, index) => state.pins.filter((pin) => !isAt(pin, index, phrase));

/** The pins, with `word` at a place instead of any that was there. */
export const pinsWith = (phrase, index, word) => [
  ...pinsBesides(phrase, index),
  `${index + 1}=${word}`,
];

export function togglePin(phrase, index) {
  const pinned = isPinned(phrase, index);
  edit({
    pins: pinned ? pinsBesides(phrase, index) : pinsWith(phrase, index, phrase.tokens[index]),
  });
}

/** Pin the tokens from `start` up to `end`. */
export function pinRun(phrase, start, end) {
  const run = phrase.tokens.slice(start, end);
  const kept = state.pins.filter((pin) => !run.some((_, at) => isAt(pin, start + at, phrase)));
  edit({ pins: [...kept, ...run.map((word, at) => `${start + at + 1}=${word}`)] });
}

/** Pins in order, with those on neighbouring places together. */
function runsOf(pins) {
  const runs = [];
  for (const pin of pins.toSorted((a, b) => positionOf(a) - positionOf(b))) {
    const follows = runs.length && positionOf(runs.at(-1).at(-1)) + 1 === positionOf(pin);
    if (follows) runs.at(-1).push(pin);
    else runs.push([pin]);
  }
  return runs;
}

function unpin(pins) {
  $("#again").focus({ preventScroll: true });
  edit({ pins: state.pins.filter((pin) => !pins.includes(pin)) });
}

function chip(run) {
  const words = run.map(wordOf).join(state.model.info.kind === "chars" ? "" : " ");
  const places = [...new Set([run[0], run.at(-1)].map(positionOf))].join("–");
  return el(
    "span",
    { class: "chip" },
    el("span", { class: "hint" }, places),
    el("bdi", {}, words),
    iconButton("close", `Unpin ${words}`, () => unpin(run)),
  );
}

function pinBar() {
  const { model, pins, result } = state;
  if (model && pins.length) {
    const clear = el("button", { class: "quiet", onclick: () => unpin(pins) }, "Unpin all");
    return [icon("pin"), runsOf(pins).map(chip), clear];
  }
  if (!result) return null;
  const hint = result.phrases[0]?.meter
    ? "Choose a bar to draw it again and keep the rest."
    : `Choose a ${unitOf(model.info)} to swap or pin it, or a line for its source.`;
  return el("p", { class: "hint" }, hint);
}

export function showPins() {
  fill($("#pins"), pinBar());
  $$("#phrases > li").forEach((item, number) => {
    const phrase = state.result.phrases[number];
    $$(".token", item).forEach((token, index) => {
      const pinned = isPinned(phrase, index);
      token.classList.toggle("pinned", pinned);
      token.ariaDescription = pinned ? "pinned" : null;
    });
  });
}
