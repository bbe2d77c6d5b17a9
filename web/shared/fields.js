// The control for each type of option. A control is `{element, show(value), read()}`, where null
// stands for "not set".

import { el, fill } from "./dom.js";
import { iconButton } from "./icons.js";

const TYPED = { autocomplete: "off", autocapitalize: "off", spellcheck: "false", dir: "auto" };

function textual(attributes, option, parse, format = String) {
  const input = el("input", { placeholder: option.example, ...TYPED, ...attributes });
  return {
    element: input,
    show: (value) => (input.value = value === null ? "" : format(value)),
    read: () => (input.value.trim() ? parse(input.value.trim()) : null),
  };
}

/** Adds `key=value` entries to a list, each replacing any with the same key. */
function pairs(key, value, layout, list) {
  let entries = [];
  const commit = (next) => {
    entries = next;
    element.dispatchEvent(new Event("change", { bubbles: true }));
  };
  function add(event) {
    event.preventDefault();
    const prefix = `${key.value}=`;
    commit([...entries.filter((entry) => !entry.startsWith(prefix)), prefix + value.value.trim()]);
    value.value = value.defaultValue;
  }
  const chip = (entry) =>
    el(
      "li",
      { class: "chip" },
      el("bdi", {}, entry.replace(/=(?=[^=]*$)/, " × ")),
      iconButton("close", `Remove ${entry}`, () => commit(entries.filter((e) => e !== entry))),
    );
  const onchange = (event) => event.stopPropagation();
  const element = el(
    "div",
    {},
    el(
      "form",
      { class: `pair ${layout}`, onsubmit: add, onchange },
      key,
      value,
      el("button", {}, "Add"),
    ),
    list,
  );
  function show(next) {
    entries = next ?? [];
    if (list) fill(list, entries.map(chip));
  }
  return { element, show, read: () => entries };
}

const CONTROLS = {
  words: (attributes, option) => textual(attributes, option, String),
  size: (attributes, option) =>
    textual(attributes, option, (text) => text.replace(/\s*[-–]\s*/, "-")),
  list: (attributes, option) =>
    textual(
      attributes,
      option,
      (text) =>
        text
          .split(/[,，、،]/)
          .map((item) => item.trim())
          .filter(Boolean),
      (items) => items.join(", "),
    ),
  number: (attributes, { min, max, step, ...option }) =>
    textual({ ...attributes, type: "number", dir: null, min, max, step }, option, Number),

  switch(attributes) {
    const input = el("input", { ...attributes, type: "checkbox" });
    return { element: input, show: (value) => (input.checked = value), read: () => input.checked };
  },

  either({ id }, { label, ends }) {
    const radios = ends.map(() => el("input", { type: "radio", name: id }));
    const sides = ends.map((end, at) => el("label", {}, radios[at], end));
    return {
      element: el("div", { class: "either", role: "radiogroup", "aria-label": label }, sides),
      show: (value) => (radios[Number(value)].checked = true),
      read: () => radios[1].checked,
    };
  },

  /** A slider over the powers of two from a quarter to four. */
  scale(attributes, { ends }) {
    const input = el("input", { ...attributes, type: "range", min: -2, max: 2, step: 0.25 });
    const labels = el(
      "div",
      { class: "hint ends" },
      ends.map((end) => el("span", {}, end)),
    );
    return {
      element: el("div", {}, input, labels),
      show(value) {
        input.value = Math.log2(value);
        input.setAttribute("aria-valuetext", value);
      },
      read: () => Number((2 ** input.valueAsNumber).toFixed(2)),
    };
  },

  choice(attributes, { choices }) {
    const options = Object.entries(choices).map(([value, text]) => el("option", { value }, text));
    const select = el("select", attributes, options);
    return {
      element: select,
      show: (value) => (select.value = value ?? ""),
      read: () => Number(select.value) || select.value || null,
    };
  },

  pin: (attributes, { unit }) =>
    pairs(
      el("input", { ...attributes, type: "number", value: 1, required: true }),
      el("input", {
        ...TYPED,
        "aria-label": `The ${unit} to pin`,
        placeholder: unit,
        required: true,
      }),
      "narrow-first",
    ),

  weight: (attributes, { sources }) =>
    pairs(
      el(
        "select",
        attributes,
        sources.map((name) => el("option", { value: name }, name)),
      ),
      el("input", {
        type: "number",
        "aria-label": "Times",
        value: 5,
        min: 0,
        step: "any",
        required: true,
      }),
      "wide-first",
      el("ul", { class: "chips" }),
    ),
};

/** A labelled control for an option of options.js. `onChange(value)` hears each valid edit. */
export function field(id, option, onChange = () => {}) {
  const hint = option.hint?.replaceAll("{word}", option.unit);
  const control = CONTROLS[option.type]({ id, "aria-describedby": hint && `${id}-hint` }, option);
  const element = el(
    "div",
    {
      class: option.half ? "field half" : "field",
      "data-type": option.type,
      onchange: ({ target }) => (target.reportValidity?.() ?? true) && onChange(control.read()),
    },
    option.type !== "either" && el("label", { for: id }, option.label),
    control.element,
    hint && el("p", { id: `${id}-hint`, class: "hint" }, hint),
  );
  return { ...control, element };
}
