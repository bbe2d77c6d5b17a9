// The card of a sample, and of a model in each state.

import { $, el, fill } from "../shared/dom.js";
import { isBuilding } from "../shared/models.js";
import { counted, plainly, sampleTitle, stageName, titleOf, unitOf } from "../shared/wording.js";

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

function facts(info) {
  const documents = counted(info.documents, info.kind === "melody" ? "tune" : "document");
  const notes = info.notes.map((note) => el("li", {}, plainly(note)));
  return [
    el("p", { class: "hint" }, `${counted(info.tokens, unitOf(info))} in ${documents}`),
    notes.length > 0 &&
      el(
        "details",
        {},
        el("summary", {}, "Notes on reading it"),
        el("ul", { class: "notes" }, notes),
      ),
  ];
}

const stageLine = (line) => line.replace(/^Built ([^:]+)/, (_, name) => stageName(name));

export function modelCard(model, current, { use, remove, retry }) {
  const title = titleOf(model);
  const drop = () => {
    $("#tab-corpus").focus();
    remove(model);
  };
  if (isBuilding(model)) {
    const stages = el("ol", { class: "stages", "aria-label": "Stages" });
    const bar = el("progress", { "aria-label": `Building ${title}` });
    const cancel = model.id !== "default" && button("Cancel", title, drop);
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
  const buttons = [
    model.id !== "default" && deleteButton(title, drop),
    button(current ? "Continue" : "Use", title, () => use(model), current && "primary"),
  ];
  return {
    element: card(current ? "current" : "", title, buttons, facts(model.info)),
    showProgress,
  };
}
