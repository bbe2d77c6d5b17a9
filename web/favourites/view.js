// The Favourites view: every starred phrase, from any corpus, and ways to export them.

import { playButton } from "../melody/player.js";
import { pianoRoll } from "../melody/roll.js";
import { staffOf } from "../melody/staff.js";
import { $, el, fill } from "../shared/dom.js";
import { copy, exportButtons } from "../shared/exports.js";
import { action } from "../shared/icons.js";
import { state, watch } from "../shared/state.js";
import { counted } from "../shared/wording.js";
import { star, startStore } from "./store.js";

function bodyOf(kept) {
  if (kept.meter) return staffOf(kept);
  if (!kept.notes) return { element: el("p", { class: "kept", dir: "auto" }, kept.text) };
  const { line, tokens } = pianoRoll(kept, () => ({ class: "token" }));
  return { element: line, marks: () => tokens };
}

function item(kept) {
  const { element, marks } = bodyOf(kept);
  const footer = el(
    "footer",
    {},
    marks && playButton(kept, marks),
    star(kept),
    action("copy", "Copy", () => copy(kept.text, "Copied.")),
    el("bdi", { class: "hint" }, kept.corpus),
  );
  return el("li", { class: "favourite" }, element, footer);
}

function showSummary() {
  const { favourites } = state;
  const summary = favourites.length
    ? `${counted(favourites.length, "favourite")}, kept in this browser.`
    : "Star a phrase on the Write tab, and it will be kept here, in this browser.";
  fill($("#favourites-summary"), summary);
  fill($("#favourites-exports"), favourites.length > 0 && exportButtons(favourites, "favourites"));
}

export function startFavourites() {
  watch(["favourites"], showSummary);
  // One that loses its star stays until the next visit to the view, so a slip can be taken back.
  watch(["view"], () =>
    fill($("#kept"), state.view === "favourites" && state.favourites.map(item)),
  );
  startStore();
}
