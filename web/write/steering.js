// The steering form: the options that suit the corpus, the common ones first.

import { $, $$, el, fill, reveal } from "../shared/dom.js";
import { field } from "../shared/fields.js";
import { applies, optionsFor } from "../shared/options.js";
import { isSteered, resetSteering, state, steer, watch } from "../shared/state.js";
import { unitOf } from "../shared/wording.js";

const SIZES = ["length", "ngram", "max_copy", "meter", "key", "bars", "tempo"];

let fields = [];

function build() {
  const info = state.model?.info;
  const corpus = info && { unit: unitOf(info), sources: info.sources };
  fields = (info ? optionsFor(info) : []).map(([name, option]) => {
    const usual = option.usual ?? (option.type === "switch" ? false : null);
    const onChange = (value) => steer({ [name]: String(value) === String(usual) ? null : value });
    const made = field(`option-${name}`, { ...option, ...corpus }, onChange);
    return { ...made, name, usual, option };
  });
  const groups = Map.groupBy(fields, ({ option }) => option.group);
  fill(
    $("#steering-fields"),
    [...groups].map(([group, members]) => {
      const grid = el(
        "div",
        { class: "fields" },
        members.map(({ element }) => element),
      );
      return group ? el("details", {}, el("summary", {}, group), grid) : grid;
    }),
  );
}

function show() {
  const { seed, ...steering } = state.request;
  const values = { ...state.request, at: state.pins };
  for (const { name, usual, option, element, show } of fields) {
    show(values[name] ?? usual);
    element.hidden = !applies(option, state.request);
    element.classList.toggle("set", name in steering);
  }
  $("#reset").setAttribute("aria-disabled", !isSteered());
  $("#steer").classList.toggle("set", isSteered());
}

/** A size that is not set shows, faintly, the one in use. */
function showSizes() {
  const { model, request, result } = state;
  const [first] = result?.phrases ?? [];
  const sizes = { ...(request.plain && model?.info), ...first, ...result?.sizes };
  for (const { name, option, element } of fields.filter(({ name }) => SIZES.includes(name))) {
    $("input", element).placeholder = sizes[name] ?? option.example ?? "";
  }
}

function markFault() {
  for (const input of $$("#steering [aria-invalid]")) input.removeAttribute("aria-invalid");
  const { field: name } = state.problem ?? {};
  if (name !== "at" && name in state.request) {
    document.getElementById(`option-${name}`)?.setAttribute("aria-invalid", "true");
  }
}

/** On a narrow screen the form is a sheet, which the toolbar opens. */
function setSheet(open) {
  $("#steer").setAttribute("aria-expanded", open);
  $("#steering").classList.toggle("open", open);
  if (!open) return;
  $("#reset").focus();
  reveal($("#problem"), "start");
}

export function startSteering() {
  $("#reset").addEventListener("click", () => isSteered() && resetSteering());
  $("#steer").addEventListener("click", () => setSheet($("#steer").ariaExpanded !== "true"));
  $("#steering").addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    setSheet(false);
    $("#steer").focus();
  });
  watch(["model"], build);
  watch(["model", "request", "pins"], show);
  watch(["model", "result"], showSizes);
  watch(["problem"], markFault);
}
