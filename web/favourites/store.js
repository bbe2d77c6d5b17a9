// The phrases that the writer has starred, kept in this browser.

import { $$, toast } from "../shared/dom.js";
import { recordOf } from "../shared/exports.js";
import { action } from "../shared/icons.js";
import { remembered } from "../shared/remembered.js";
import { state, update, watch } from "../shared/state.js";
import { titleOf } from "../shared/wording.js";

const VERSION = 1;

const saved = remembered("localStorage", "phrasewright-favourites");
const textOf = new WeakMap();

/** Newest first. Each is a phrase's record, with the name of its `corpus`. */
function read() {
  try {
    return JSON.parse(saved.get()).phrases.filter(({ text }) => text);
  } catch {
    return [];
  }
}

const isFavourite = (text) => state.favourites.some((kept) => kept.text === text);

function toggleFavourite(record) {
  const others = read().filter(({ text }) => text !== record.text);
  const phrases = isFavourite(record.text) ? others : [record, ...others];
  if (!saved.set(JSON.stringify({ version: VERSION, phrases }))) {
    toast("This browser will not store favourites. Export them before you leave.");
  }
  update({ favourites: phrases });
}

export function star(record) {
  const button = action("star", "Favourite", () => toggleFavourite(record), {
    class: "quiet star",
    "aria-pressed": String(isFavourite(record.text)),
  });
  textOf.set(button, record.text);
  return button;
}

export const starButton = (model, phrase) => star({ ...recordOf(phrase), corpus: titleOf(model) });

export function startStore() {
  watch(["favourites"], () => {
    for (const button of $$(".star")) button.ariaPressed = isFavourite(textOf.get(button));
  });
  addEventListener("storage", () => update({ favourites: read() }));
  update({ favourites: read() });
}
