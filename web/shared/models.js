// Opens a model, and follows one while it is built.

import { Refusal, call, modelPath, newestOnly } from "./api.js";
import { toast } from "./dom.js";
import { remembered } from "./remembered.js";
import { newSeed, update } from "./state.js";

const POLL_MS = 250;

export const isBuilding = ({ status }) => status === "queued" || status === "building";
export const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MS));

/** The id of the model that was open last. Services under other prefixes have their own. */
export const lastModel = remembered("localStorage", `phrasewright-model${location.pathname}`);

const opening = newestOnly((problem) => update({ problem }));

async function whenReady(id, signal) {
  let model;
  // One that is growing has its `info`, and answers as before.
  while (isBuilding((model = await call(modelPath(id), { signal }))) && !model.info) {
    const message = model.progress.at(-1) ?? "Waiting for its turn";
    update({ problem: new Refusal({ code: "not_ready", message }) });
    await pause();
  }
  if (model.info) return model;
  throw new Refusal(model.error ?? { code: "cancelled", message: "Its build was cancelled." });
}

/** Make a model the current one, with a fresh history. */
export function openModel(id, { request = {}, pins = [], changes = [] } = {}) {
  update({ model: null, result: null, problem: null, past: [], future: [] });
  return opening(async (signal) => {
    try {
      const model = await whenReady(id, signal);
      update({ model, request: { seed: newSeed(), ...request }, pins, changes, problem: null });
      lastModel.set(id);
    } catch (error) {
      if (error.code !== "not_found" || id === "default") throw error;
      toast("That corpus is not on this server, so here is another.");
      openModel("default");
    }
  });
}
