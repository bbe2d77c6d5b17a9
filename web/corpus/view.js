// The Corpus view: the stored models and the samples, kept up to date while any is being built.

import { call, modelPath, newestOnly } from "../shared/api.js";
import { $, $$, announce, fill, toast } from "../shared/dom.js";
import { isBuilding, openModel, pause } from "../shared/models.js";
import { state, update, watch } from "../shared/state.js";
import { sampleOf, titleOf } from "../shared/wording.js";
import { modelCard, sampleCard } from "./cards.js";
import { clearSettings, settings, startForm } from "./form.js";
import { attempt, showRefusal } from "./refusals.js";

const listing = newestOnly(showRefusal);
const cards = new Map();
/** For each build begun here, a way to send it again with the settings as they are now. */
const retries = new Map();
/** The latest of those builds, which opens by itself once it is ready. */
let awaited = null;
let samples = null;

function use(model) {
  awaited = null;
  if (model.id !== state.model?.id) openModel(model.id);
  update({ view: "write" });
}

async function remove(model) {
  await attempt(async () => {
    await call(modelPath(model.id), { method: "DELETE" });
    announce(`${isBuilding(model) ? "Cancelled" : "Deleted"} ${titleOf(model)}.`);
    retries.delete(model.id);
    if (model.id === awaited) awaited = null;
    if (model.id === state.model?.id) openModel("default");
  });
  refresh();
}

/** Start a build. `bodyOf()` gives the body of its request. */
async function build(bodyOf) {
  await attempt(async () => {
    const model = await call("models", { body: await bodyOf() });
    retries.set(model.id, async () => {
      await remove(model);
      build(bodyOf);
    });
    awaited = model.id;
    announce(`Building ${titleOf(model)}.`);
    scrollTo(0, 0);
  });
  refresh();
}

/** A card is remade only when its status changes, so polling never takes a button away. */
function cardFor(model) {
  const current = model.id === state.model?.id;
  const look = `${isBuilding(model) || model.status} ${current}`;
  if (cards.get(model.id)?.look !== look) {
    const actions = { use, remove, retry: retries.get(model.id) };
    cards.set(model.id, { look, ...modelCard(model, current, actions) });
  }
  const card = cards.get(model.id);
  card.showProgress(model.progress);
  return card.element;
}

function show(models) {
  const elements = models.toReversed().map(cardFor);
  for (const old of $$("#models > li")) if (!elements.includes(old)) old.remove();
  elements.forEach((element, at) => {
    const there = $("#models").children[at] ?? null;
    if (there !== element) $("#models").insertBefore(element, there);
  });
  const shelved = models.filter(({ status }) => status !== "failed").map(sampleOf);
  for (const [name, card] of samples) card.hidden = shelved.includes(name);
  $("#samples-title").hidden = [...samples.values()].every((card) => card.hidden);
}

function finish(model) {
  awaited = null;
  const ready = model.status === "ready";
  if (ready) clearSettings();
  if (state.view !== "corpus")
    toast(`${titleOf(model)} ${ready ? "is ready" : "failed"}. See the Corpus tab.`);
  else if (ready) use(model);
}

function refresh() {
  listing(async (signal) => {
    if (state.view !== "corpus" && !awaited) return;
    if (!samples) {
      const offered = (await call("samples", { signal })).samples;
      const cardOf = (sample) =>
        sampleCard(sample, () => build(() => ({ sample: sample.name, ...settings() })));
      samples = new Map(offered.map((sample) => [sample.name, cardOf(sample)]));
      fill($("#samples"), [...samples.values()]);
    }
    for (;;) {
      const { models } = await call("models", { signal });
      show(models);
      const ended = models.find((model) => model.id === awaited && !isBuilding(model));
      if (ended) finish(ended);
      if (!models.some(isBuilding)) return;
      await pause();
    }
  });
}

export function startCorpus() {
  startForm(build);
  watch(["view", "model"], refresh);
}
