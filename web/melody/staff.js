// A tune in staff notation, which the service engraves to the width that it has here.

import { call, newestOnly } from "../shared/api.js";
import { $, $$, el, fill, onWidth, svg } from "../shared/dom.js";
import { recordOf } from "../shared/exports.js";
import { pressable, rove } from "../shared/roving.js";
import { plainly } from "../shared/wording.js";
import { pianoRoll } from "./roll.js";

const ZOOM = 1.2;
const WIDTH_STEP = 40; // pixels; between steps the picture is scaled
const [NARROWEST, WIDEST] = [200, 4000];

/** The page's policy allows no inline style, so melody.css has what the picture needs. */
function pictureOf(text) {
  const bare = text.replace(/<style[^]*?<\/style>| style="[^"]*"/g, "");
  return new DOMParser().parseFromString(bare, "image/svg+xml").documentElement;
}

/** A bar's own lines are too thin to press, so each gets a pane. */
function pressableBars(picture, tune, onBar) {
  const bars = $$('[id^="bar-"]', picture).filter(({ id }) => /^bar-[1-9]\d*$/.test(id));
  const panes = bars.map((bar) => {
    const number = Number(bar.id.slice("bar-".length));
    const [top, bottom] = [0, 4].map((line) => $$(".staff > path", bar)[line].getBBox());
    const margin = (bottom.y - top.y) * 0.6;
    const pane = svg("rect", {
      ...pressable(() => onBar(number, pane)),
      class: number === tune.fresh?.bar ? "bar fresh" : "bar",
      "aria-label": `Redraw bar ${number}`,
      x: top.x,
      y: top.y - margin,
      width: top.width,
      height: bottom.y - top.y + 2 * margin,
      rx: margin / 4,
    });
    bar.prepend(pane);
    return pane;
  });
  rove(picture, panes);
}

/**
 * `marks()` has each token's note head, and `drawn` settles once they are there.
 * `onBar(number, element)`, if given, hears when a bar is pressed.
 */
export function staffOf(tune, onBar) {
  const element = el("div", { class: "score" });
  const { promise: drawn, resolve } = Promise.withResolvers();
  let marks = [];
  let engraved = null;
  const engraving = newestOnly(({ message }) => {
    const { line, tokens } = pianoRoll(tune, () => ({ class: "token" }));
    fill(element, line, el("p", { class: "hint" }, plainly(message)));
    marks = tokens;
    resolve();
  });

  onWidth(element, (room) => {
    const stepped = WIDTH_STEP * Math.round(room / (room > 800 ? ZOOM : 1) / WIDTH_STEP);
    const width = Math.min(Math.max(stepped, NARROWEST), WIDEST);
    if (width === engraved) return;
    engraved = width;
    engraving(async (signal) => {
      const reply = await call("staff", { body: { tune: recordOf(tune), width }, signal });
      const picture = pictureOf(reply.svg);
      picture.setAttribute("role", "group");
      picture.setAttribute("aria-label", `Staff notation, in ${tune.key} and ${tune.meter}`);
      fill(element, picture);
      const heads = reply.ids.map((id) => $(`[id="${id}"]`, picture));
      marks = tune.tokens.map((token) => (token.startsWith("rest") ? null : heads.shift()));
      if (onBar) pressableBars(picture, tune, onBar);
      resolve();
    });
  });
  return { element, drawn, marks: () => marks };
}
