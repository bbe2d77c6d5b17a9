// The panel of a chosen word: pin it, or swap it for another that still leads to a whole phrase.

import { ask, newestOnly } from "../shared/api.js";
import { $, $$, el, fill, reveal } from "../shared/dom.js";
import { action, iconButton } from "../shared/icons.js";
import { state, steer, steeringOf } from "../shared/state.js";
import { capital, counted, percent, plainly, unitOf } from "../shared/wording.js";
import { isPinned, pinRun, pinsBesides, pinsWith, togglePin } from "./pins.js";

const LISTED = 60;
const GAP = 12;

const panel = $("#alternatives");
const loading = newestOnly(({ message }) => fill($(".summary", panel), plainly(message)));
let anchor = null;
let awaited = null;

export function closeAlternatives() {
  if (panel.matches(":popover-open")) panel.hidePopover();
}

/** After a swap has redrawn the phrases, put the focus on the word that was swapped in. */
export function restoreFocus() {
  if (awaited && document.activeElement === document.body) {
    const item = $("#phrases").children[awaited.number] ?? $("#phrases").firstChild;
    $$(".token", item)[awaited.index]?.focus({ preventScroll: true });
  }
  awaited = null;
}

function optionRow({ word, written, probability }, current, choose) {
  const button = el(
    "button",
    {
      class: "option",
      "aria-current": word === current && "true",
      style: { "--share": probability },
      onclick: () => choose(word),
    },
    el("bdi", {}, written),
    el("span", { class: "hint" }, percent(probability)),
  );
  return el("li", {}, button);
}

function listOptions(options, current, unit, choose) {
  const list = el("ul", { class: "options", style: { "--most": options[0]?.probability } });
  function narrow(typed) {
    const found = options.filter(({ word }) => word.toLowerCase().includes(typed.toLowerCase()));
    fill(
      list,
      found.slice(0, LISTED).map((option) => optionRow(option, current, choose)),
      found.length > LISTED && el("li", { class: "hint" }, "Type to find the rest."),
      !found.length && el("li", { class: "hint" }, `No such ${unit} can stand here.`),
    );
  }
  const search = el("input", {
    type: "search",
    dir: "auto",
    "aria-label": `Find a ${unit}`,
    placeholder: `Find a ${unit}`,
    oninput: () => narrow(search.value.trim()),
    onkeydown: ({ key }) => key === "Enter" && $("button", list)?.click(),
  });
  narrow("");
  return [options.length > 8 && search, list];
}

function place() {
  const { left, bottom } = anchor.getBoundingClientRect();
  const furthest = document.documentElement.clientWidth - panel.offsetWidth - GAP;
  panel.style.setProperty("--left", `${scrollX + Math.max(GAP, Math.min(left - GAP, furthest))}px`);
  panel.style.setProperty("--top", `${scrollY + bottom + GAP / 2}px`);
}

function pinButtons(phrase, index) {
  const closing = (act) => () => {
    closeAlternatives();
    act();
  };
  const run = (label, start, end) =>
    end - start > 1 && el("button", { onclick: closing(() => pinRun(phrase, start, end)) }, label);
  const toggle = closing(() => togglePin(phrase, index));
  return [
    action("pin", isPinned(phrase, index) ? "Unpin" : "Pin", toggle, {
      class: "primary",
      autofocus: true,
    }),
    run("Pin up to here", 0, index + 1),
    run("Pin from here", index, phrase.tokens.length),
  ];
}

export function openAlternatives(token, number, index) {
  const { model, request, result } = state;
  const phrase = result.phrases[number];
  const unit = unitOf(model.info);
  const summary = el("p", { class: "summary hint", role: "status" }, "Looking for others…");
  const title = [
    el("bdi", {}, phrase.pieces[index][1]),
    el("span", { class: "hint" }, `${capital(unit)} ${index + 1}`),
  ];

  closeAlternatives();
  fill(
    panel,
    el(
      "div",
      { class: "heading" },
      el("h2", { id: "alternatives-title" }, title),
      iconButton("close", "Close", closeAlternatives),
    ),
    el("div", { class: "row" }, pinButtons(phrase, index)),
    summary,
  );
  anchor = token;
  anchor.classList.add("chosen");
  anchor.focus({ preventScroll: true });
  panel.showPopover();
  place();

  function choose(word) {
    awaited = { number, index };
    steer({ at: pinsWith(phrase, index, word) });
  }

  loading(async (signal) => {
    const at = pinsBesides(phrase, index);
    const body = { ...steeringOf(request), at, position: index + 1 };
    const { options, total } = await ask(model, "options", body, signal);
    const given = at.length ? ", given your pins" : "";
    fill(summary, `${total === 1 ? "Only " : ""}${counted(total, unit)} can stand here${given}.`);
    panel.append(...listOptions(options, phrase.tokens[index], unit, choose).filter(Boolean));
    reveal(panel);
  });
}

panel.addEventListener("beforetoggle", ({ newState }) => {
  if (newState === "open") return;
  anchor.classList.remove("chosen");
  loading();
});
panel.addEventListener("keydown", (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by) return;
  event.preventDefault();
  const stops = $$(".primary, input, .option", panel);
  stops[stops.indexOf(event.target) + by]?.focus();
});
addEventListener("resize", () => panel.matches(":popover-open") && place());
