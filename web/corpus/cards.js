// The card of a sample, and of a model in each state.

import { $, el, fill } from "../shared/dom.js";
import { isBuilding } from "../shared/models.js";
import {
  counted,
  plainly,
  readingNotes,
  sampleTitle,
  stageName,
  titleOf,
  unitOf,
} from "../shared/wording.js";

const STAGES_SHOWN = 5;

const button = (label, subject, onclick, look) =>
  el("button", { class: look, "aria-label": `${label} ${subject}`, onclick }, label);

function card(look, title, buttons, ...body) {
  const head = el(
    "header",
    {},
    el("h3", {}, el("bdi", {}, title)),
    el("div", { class: "row" }, buttons),
  );
  return el("li", { class: `card ${look}` }, head, body);
}

export function sampleCard({ name, description }, build) {
  const title = sampleTitle(name);
  return card(
    "sample",
    title,
    button("Build", title, build),
    el("p", { class: "hint" }, description),
  );
}

/** Deleting takes a second press, since the files are not kept. */
function deleteButton(title, remove) {
  const ask = (sure) => {
    element.classList.toggle("danger", sure);
    element.ariaLabel = `${sure ? "Really delete" : "Delete"} ${title}`;
    fill(element, sure ? "Really delete?" : "Delete");
  };
  const onclick = () => (element.classList.contains("danger") ? remove() : ask(true));
  const element = el("button", { class: "quiet", onclick, onblur: () => ask(false) });
  ask(false);
  return element;
}

function facts({ info, error }, current) {
  const documents = counted(info.documents, info.kind === "melody" ? "tune" : "document");
  return [
    el("p", { class: "hint" }, `${counted(info.tokens, unitOf(info))} in ${documents}`),
    error &&
      el("p", { class: "fault", role: "alert" }, "Nothing was added. ", plainly(error.message)),
    readingNotes(info, current),
  ];
}

/** Turns a card's title into a field, until Enter or Escape. */
function renameButton(title, rename) {
  function onclick() {
    const heading = $("h3", element.closest("li"));
    const input = el("input", {
      value: title,
      maxlength: 200,
      dir: "auto",
      "aria-label": "New name",
    });
    function finish(name) {
      input.onblur = null;
      fill(heading, el("bdi", {}, title));
      if (name && name !== title) rename(name);
    }
    input.onblur = () => finish(input.value.trim());
    input.onkeydown = (event) => {
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      if (event.key === "Escape") finish(null);
      element.focus();
    };
    fill(heading, input);
    input.select();
  }
  const element = button("Rename", title, onclick, "quiet rename");
  return element;
}

const stageLine = (line) => line.replace(/^Built ([^:]+)/, (_, name) => stageName(name));

export function modelCard(model, current, { use, add, rename, remove, retry }) {
  const title = titleOf(model);
  const drop = () => {
    $("#tab-corpus").focus();
    remove(model);
  };
  if (isBuilding(model)) {
    const stages = el("ol", { class: "stages", "aria-label": "Stages" });
    const bar = el("progress", { "aria-label": `Building ${title}` });
    // Cancelling deletes, so it is not offered for a model that is only growing.
    const cancel = !model.info && button("Cancel", title, drop);
    function showProgress(lines) {
      const shown = lines.length ? lines.slice(-STAGES_SHOWN).map(stageLine) : ["Getting ready"];
      fill(
        stages,
        shown.map((line) => el("li", {}, line)),
      );
    }
    return { element: card("building", title, cancel, bar, stages), showProgress };
  }
  const showProgress = () => {};
  if (model.status !== "ready") {
    const why = el(
      "p",
      { role: "alert" },
      plainly(model.error?.message ?? "The build was cancelled."),
    );
    const buttons = [
      button("Remove", title, drop, "quiet"),
      retry && button("Try again", title, retry),
    ];
    return { element: card("failed", title, buttons, why), showProgress };
  }
  const stored = model.id !== "default";
  const open = button(current ? "Continue" : "Use", title, () => use(model), current && "primary");
  const more = model.info.kind === "melody" ? "Add tunes" : "Add text";
  const footer = el(
    "footer",
    {},
    button(more, `to ${title}`, () => add(model), "quiet"),
    stored && renameButton(title, (name) => rename(model, name)),
    stored && deleteButton(title, drop),
  );
  return {
    element: card(current ? "current" : "", title, open, facts(model, current), footer),
    showProgress,
  };
}
