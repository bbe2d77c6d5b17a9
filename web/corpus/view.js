// The Corpus view: the stored models and the samples, kept up to date while any is being built.

import { call, modelPath, newestOnly } from "../shared/api.js";
import { $, announce, arrange, fill, toast } from "../shared/dom.js";
import { isBuilding, openModel, pause } from "../shared/models.js";
import { state, update, watch } from "../shared/state.js";
import { sampleOf, titleOf } from "../shared/wording.js";
import { modelCard, sampleCard } from "./cards.js";
import { addTo, clearForm, sendFiles, settings, startForm } from "./form.js";
import { attempt, showRefusal } from "./refusals.js";

const listing = newestOnly(showRefusal);
const cards = new Map();
/** For each build begun here, a way to send it again with the settings as they are now. */
const retries = new Map();
/** The latest of those builds, which opens by itself once it is ready. */
let awaited = null;
/** The model whose card is being made anew under the focus. */
let refocused = null;
let samples = null;

function use(model) {
  awaited = null;
  const { id, info } = state.model ?? {};
  if (model.id !== id || model.info.fingerprint !== info.fingerprint) openModel(model.id);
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

async function rename(model, name) {
  await attempt(async () => {
    const renamed = await call(modelPath(model.id), { method: "PATCH", body: { name } });
    if (model.id === state.model?.id) update({ model: renamed });
    refocused = model.id;
  });
  refresh();
}

/** Start a build, or grow a model. `bodyOf()` gives the body of the request. */
async function build(bodyOf, grown = null) {
  await attempt(async () => {
    const path = grown ? `${modelPath(grown.id)}/sources` : "models";
    const model = await call(path, { body: await bodyOf() });
    retries.set(model.id, async () => {
      await remove(model);
      build(bodyOf, grown);
    });
    awaited = model.id;
    cards.delete(model.id);
    announce(`Building ${titleOf(model)}.`);
    scrollTo(0, 0);
  });
  refresh();
}

/** A card is remade only when its status changes, so polling never takes a button away. */
function cardFor(model) {
  const current = model.id === state.model?.id;
  const look = String([isBuilding(model) || model.status, current, model.name, model.info?.tokens]);
  if (cards.get(model.id)?.look !== look) {
    const actions = { use, add: addTo, rename, remove, retry: retries.get(model.id) };
    cards.set(model.id, { look, ...modelCard(model, current, actions) });
  }
  const card = cards.get(model.id);
  card.showProgress(model.progress);
  return card.element;
}

function show(models) {
  arrange($("#models"), models.toReversed().map(cardFor));
  if (cards.has(refocused) && document.activeElement === document.body) {
    $(".rename", cards.get(refocused).element)?.focus();
  }
  refocused = null;
  const shelved = models.filter(({ status }) => status !== "failed").map(sampleOf);
  for (const [name, card] of samples) card.hidden = shelved.includes(name);
  $("#samples-title").hidden = [...samples.values()].every((card) => card.hidden);
}

function finish(model) {
  awaited = null;
  const ready = model.status === "ready" && !model.error;
  if (ready) clearForm();
  if (state.view === "corpus") return ready && use(model);
  toast(`${titleOf(model)} ${ready ? "is ready" : "failed"}. See the Corpus tab.`);
  if (ready && model.id === state.model?.id) openModel(model.id);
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

export function buildFromFiles(files) {
  update({ view: "corpus" });
  sendFiles(build, files);
}

export function startCorpus() {
  startForm(build);
  watch(["view", "model"], refresh);
}
