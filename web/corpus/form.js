// Text of one's own, as files or pasted: for a new corpus, or to add to one.

import { formOf } from "../shared/api.js";
import { $, el, fill, reveal } from "../shared/dom.js";
import { field } from "../shared/fields.js";
import { SETTINGS } from "../shared/options.js";
import { state, update, watch } from "../shared/state.js";
import { titleOf } from "../shared/wording.js";

const NAME_CHARACTERS = 40;

const fields = Object.entries(SETTINGS).map(([name, option]) => [
  name,
  field(`setting-${name}`, { unit: "word", half: true, ...option }),
]);

/** The model that the form adds to, if any. */
let target = null;

function aimAt(model) {
  target = model;
  fill($("#build-title"), model ? ["Add to ", el("bdi", {}, titleOf(model))] : "Bring your own");
  fill($("#build-submit"), model ? "Add this text" : "Build from this text");
  $("#build-anew").hidden = !model;
  $("#build").classList.toggle("adding", Boolean(model));
  for (const [name, { element }] of fields) element.hidden = model && !SETTINGS[name].reads;
}

export function addTo(model) {
  update({ view: "corpus" });
  aimAt(model);
  $("#pasted").focus({ preventScroll: true });
  reveal($("#build"));
}

/** The build settings that have been given. */
export function settings() {
  const shown = fields.filter(([, { element }]) => !element.hidden);
  return Object.fromEntries(shown.map(([name, { read }]) => [name, read()]).filter(([, v]) => v));
}

export function clearForm() {
  for (const [, { show }] of fields) show(null);
  $("#pasted").value = "";
  aimAt(null);
}

/** What is added to the default model makes a new one, which needs a name. */
const nameAfter = (grown) => grown?.id === "default" && { name: `${titleOf(grown)}, with more` };

function nameOf(text) {
  const letters = [
    ...text
      .trim()
      .slice(0, 4 * NAME_CHARACTERS)
      .replace(/\s+/g, " "),
  ];
  const opening = letters.slice(0, NAME_CHARACTERS).join("");
  const name = letters.length > NAME_CHARACTERS ? `${opening.replace(/ \S*$/, "")}…` : opening;
  return name || "Pasted text";
}

/** `build(bodyOf, model)` starts a build, which adds to the model if there is one. */
export function sendFiles(build, files) {
  const grown = target;
  build(() => formOf({ ...nameAfter(grown), ...settings() }, files), grown);
}

export function startForm(build) {
  fill(
    $("#build-fields"),
    fields.map(([, { element }]) => element),
  );
  $("#files").addEventListener("change", ({ target: input }) => {
    if (input.files.length) sendFiles(build, [...input.files]);
    input.value = "";
  });
  $("#build").addEventListener("submit", (event) => {
    event.preventDefault();
    const [text, grown] = [$("#pasted").value, target];
    const name = grown ? nameAfter(grown) : { name: nameOf(text) };
    build(() => ({ text, ...name, ...settings() }), grown);
  });
  $("#build-anew").addEventListener("click", () => addTo(null));
  watch(["view"], () => state.view !== "corpus" && aimAt(null));
  aimAt(null);
}
