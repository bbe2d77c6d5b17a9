// The panel of a chosen word: pin it, or swap it for another that still leads to a whole phrase.

import { ask, newestOnly } from "../shared/api.js";
import { $, $$, el, fill, reveal } from "../shared/dom.js";
import { action, iconButton } from "../shared/icons.js";
import { steeringOf } from "../shared/options.js";
import { state } from "../shared/state.js";
import { capital, counted, percent, plainly, unitOf } from "../shared/wording.js";
import { change } from "./changing.js";
import { heldBy, isPinned, pinRun, pinsBesides, pinsWith, togglePin } from "./pins.js";
import { ngramOf, swapsOf } from "./results.js";

const LISTED = 60;
const GAP = 12;

const panel = $("#alternatives");
const loading = newestOnly(({ message }) => fill($(".summary", panel), plainly(message)));
let anchor = null;

export function closeAlternatives() {
  if (panel.matches(":popover-open")) panel.hidePopover();
}

/** The new words between the nearest old ones. */
function swapRow({ word, start, end, pieces }, index, unit, choose) {
  const text = (from, to) => pieces.slice(Math.max(from, 0), to).flat().join("");
  const [before, written, after] = pieces[index];
  const stretch = [text(start, index), before, el("b", {}, written), after, text(index + 1, end)];
  const button = el(
    "button",
    { class: "swap", onclick: () => choose(word) },
    el("bdi", {}, text(start - 1, start), el("span", {}, stretch), text(end, end + 1)),
    " ",
    el("span", { class: "hint" }, counted(end - start, unit)),
  );
  return el("li", {}, button);
}

function optionRow({ word, written, probability }, current, choose) {
  const button = el(
    "button",
    {
      class: "option",
      "aria-current": word === current && "true",
      style: { "--share": probability },
      onclick: () => (word === current ? closeAlternatives() : choose(word)),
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

/** On a phone the panel is a sheet over the page, which must not hide the word. */
function showBoth() {
  if (getComputedStyle(panel).position !== "fixed") return reveal(panel);
  const hidden =
    anchor.getBoundingClientRect().bottom + 2 * GAP - panel.getBoundingClientRect().top;
  if (hidden > 0) scrollBy(0, hidden);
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
  const { model, result, drawing } = state;
  if (drawing) return;
  const phrase = result.phrases[number];
  const unit = unitOf(model.info);
  const summary = el("p", { class: "summary hint", role: "status" });
  const offers = el("div");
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
    offers,
  );
  anchor = token;
  anchor.classList.add("chosen");
  anchor.focus({ preventScroll: true });
  panel.showPopover();
  place();

  const at = heldBy(phrase, pinsBesides(phrase, index));
  const given = at.length ? ", given your pins" : "";

  const chooser = (asked) => (word) => {
    closeAlternatives();
    const pins = isPinned(phrase, index) ? pinsWith(phrase, index, word) : null;
    change({ number, ...asked, word }, token, pins);
  };

  /** `list(asked, signal)` gives the summary's words, and what to offer. */
  const offer = (list, ngram) =>
    loading(async (signal) => {
      fill(summary, "Looking for others…");
      const [words, ...made] = await list({ position: index + 1, at, ngram }, signal);
      const within = offers.contains(document.activeElement);
      fill(summary, words);
      fill(offers, made);
      if (within) ($("input, button", offers) ?? $(".primary", panel)).focus();
      showBoth();
    });

  async function everyWord(asked, signal) {
    const body = { ...steeringOf(model.info, result), ...asked, length: phrase.tokens.length };
    const { options, total } = await ask(model, "options", body, signal);
    return [
      `${total === 1 ? "Only " : ""}${counted(total, unit)} can stand here${given}.`,
      listOptions(options, phrase.tokens[index], unit, chooser(asked)),
    ];
  }

  async function leastChanges(asked, signal) {
    const swaps = await swapsOf(model, result, { number, ...asked }, signal);
    const rows = swaps.map((swap) => swapRow(swap, index, unit, chooser(asked)));
    const link = (label, ...what) =>
      el("button", { class: "quiet", onclick: () => offer(...what) }, label);
    const looser = asked.ngram - 1;
    const further = [
      looser > 1 && !result.request.ngram && link(`Try runs of ${looser}`, leastChanges, looser),
      swaps.length > 0 && link(`Every ${unit} that can stand here`, everyWord, asked.ngram),
    ];
    const words = swaps.length
      ? `Swaps that change least${given}, in runs of ${asked.ngram}:`
      : `No other ${unit} can stand here${given}, in runs of ${asked.ngram}.`;
    return [
      words,
      el("ul", { class: "options swaps" }, rows),
      el("div", { class: "further" }, further),
    ];
  }

  offer(leastChanges, ngramOf(model, result, phrase));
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
  const stops = $$(".primary, input, .swap, .option, .further button", panel);
  stops[stops.indexOf(event.target) + by]?.focus();
});
addEventListener("resize", () => panel.matches(":popover-open") && place());
