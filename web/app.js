// Starts each view, then keeps the address bar and the state in step.

import { startCheck } from "./check/view.js";
import { startCorpus } from "./corpus/view.js";
import { startDiagram } from "./diagram/view.js";
import { $, $$ } from "./shared/dom.js";
import { addIcons } from "./shared/icons.js";
import { readLink, writeLink } from "./shared/link.js";
import { openModel } from "./shared/models.js";
import { rove } from "./shared/roving.js";
import { state, update, watch } from "./shared/state.js";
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

function followLink() {
  const { view, model, ...draft } = readLink(location.hash);
  update({ view: tabs.map(viewOf).includes(view) ? view : "write" });
  openModel(model, draft);
}

addIcons();
rove($("#tabs"), tabs, (tab) => tab.click());
for (const tab of tabs) tab.addEventListener("click", () => update({ view: viewOf(tab) }));
watch(["view"], showView);
watch(["view", "model", "request", "pins"], () => {
  if (state.model) history.replaceState(null, "", writeLink(state));
});
startWrite();
startDiagram();
startCheck();
startCorpus();
addEventListener("hashchange", followLink);
followLink();
