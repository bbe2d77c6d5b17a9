// Line icons on a grid of 20.

import { $$, el, svg } from "./dom.js";

const PATHS = {
  again: "M16 8A6.3 6.3 0 0 0 4.5 7M4 12a6.3 6.3 0 0 0 11.5 1M16.5 3.5V8H12M3.5 16.5V12H8",
  close: "M5 5l10 10M15 5L5 15",
  copy: "M7 7h9v10H7zM13 4V3H4v10",
  download: "M10 3v10M6 9l4 4 4-4M4 17h12",
  link: "M8 12l4-4M9 6l1.5-1.5a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 0 1-5-5L6 9",
  next: "M8 5l5 5-5 5",
  path: "M3 6h14M5 6c4 0 2 8 7 8h5",
  pin: "M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v5",
  play: "M6 4v12l10-6z",
  previous: "M12 5l-5 5 5 5",
  redo: "M13 4l4 4-4 4M17 8H8a4 4 0 0 0 0 8h3",
  sources: "M3 6h8M6 10h8M9 14h8",
  star: "M10 2.8l2.2 4.7 5.1.7-3.7 3.5.9 5.1L10 14.3l-4.5 2.5.9-5.1-3.7-3.5 5.1-.7z",
  steer: "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
  stop: "M5 5h10v10H5z",
  theme: "M16.5 11.5A6.7 6.7 0 1 1 8.5 3.5a5.7 5.7 0 0 0 8 8z",
  undo: "M7 4L3 8l4 4M3 8h9a4 4 0 0 1 0 8H9",
  upload: "M10 13V3M6 7l4-4 4 4M4 13v4h12v-4",
};

export const icon = (name) =>
  svg(
    "svg",
    { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }),
  );

/** A button of an icon and its words. */
export const action = (name, label, onclick, attributes = {}) =>
  el("button", { type: "button", class: "quiet", onclick, ...attributes }, icon(name), label);

/** A button of an icon alone. */
export const iconButton = (name, label, onclick) =>
  action(name, null, onclick, { class: "icon-button", "aria-label": label, title: label });

export function addIcons() {
  for (const element of $$("[data-icon]")) element.prepend(icon(element.dataset.icon));
}
