// Starts each view, then keeps the address bar and the state in step.

import { checkFiles, startCheck } from "./check/view.js";
import { buildFromFiles, startCorpus } from "./corpus/view.js";
import { startDiagram } from "./diagram/view.js";
import { startFavourites } from "./favourites/view.js";
import { $, $$ } from "./shared/dom.js";
import { startDropping } from "./shared/dropping.js";
import { addIcons } from "./shared/icons.js";
import { readLink, writeLink } from "./shared/link.js";
import { lastModel, openModel } from "./shared/models.js";
import { rove } from "./shared/roving.js";
import { edit, state, update, watch } from "./shared/state.js";
import { startWrite } from "./write/view.js";

const tabs = $$("[role=tab]");
const viewOf = (tab) => tab.getAttribute("aria-controls");

function showView() {
  for (const tab of tabs) {
    const shown = viewOf(tab) === state.view;
    tab.setAttribute("aria-selected", shown);
    tab.tabIndex = shown ? 0 : -1;
    const panel = $(`#${viewOf(tab)}`);
    if (!shown && panel.contains(document.activeElement)) $(`#tab-${state.view}`).focus();
    panel.hidden = !shown;
  }
  scrollTo(0, 0);
}

/** The link that the current entry of the browser's history stands for, pins apart. */
let entry = null;

const entryOf = () => writeLink({ ...state, pins: [] });

/** Back returns to the view, corpus or phrases before. A pin alone is no step. */
function record() {
  if (!state.model) return;
  const step = entry !== null && entry !== entryOf();
  history[step ? "pushState" : "replaceState"](null, "", writeLink(state));
  entry = entryOf();
}

function followLink() {
  const { view: named, model, ...draft } = readLink(location.hash);
  const view = tabs.map(viewOf).includes(named) ? named : "write";
  const id = model ?? (location.hash ? null : lastModel.get()) ?? "default";
  entry = null;
  if (id !== state.model?.id || draft.request.seed === undefined) {
    openModel(id, draft);
    update({ view });
  } else if (writeLink({ ...state, ...draft }) === writeLink(state)) update({ view });
  else edit({ view, ...draft });
  record();
}

addIcons();
rove($("#tabs"), tabs, (tab) => tab.click());
for (const tab of tabs) tab.addEventListener("click", () => update({ view: viewOf(tab) }));
watch(["view"], showView);
watch(["view", "model", "request", "pins", "changes"], record);
startWrite();
startFavourites();
startDiagram();
startCheck();
startCorpus();
startDropping({ check: checkFiles, build: buildFromFiles });
addEventListener("hashchange", followLink);
followLink();
