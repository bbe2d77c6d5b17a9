// The passage of the corpus that a span came from.

import { ask, newestOnly } from "./api.js";
import { el, fill, reveal } from "./dom.js";
import { iconButton } from "./icons.js";
import { plainly } from "./wording.js";

const MARGIN = { text: 28, tokens: 28, chars: 60, melody: 10 };

/**
 * A panel that steps through `spans`. `onShow(index)` hears which is shown, or null for none.
 * Closing it gives the focus back to whatever opened it.
 */
export function passagePanel(model, spans, onShow) {
  const { kind } = model.info;
  const quote = el("blockquote", { dir: "auto" });
  const source = el("cite");
  const place = el("span", { class: "hint" });
  const load = newestOnly((refusal) => fill(quote, plainly(refusal.message)));
  let shown = null;
  let opener = null;

  function show(index) {
    shown = index;
    element.hidden = index === null;
    onShow(index);
    if (index === null) return load();
    const { start, end, position } = spans[index];
    const query = new URLSearchParams({ position, length: end - start, margin: MARGIN[kind] });
    load(async (signal) => {
      const passage = await ask(model, `passage?${query}`, null, signal);
      element.dataset.ink = inkOf(index);
      fill(place, `${index + 1} of ${spans.length}`);
      fill(source, el("bdi", {}, passage.document), kind !== "melody" && `, line ${passage.line}`);
      fill(
        quote,
        passage.before && `…\u00a0${passage.before}`,
        el("mark", {}, passage.text),
        passage.after && `${passage.after.trimEnd()}\u00a0…`,
      );
      reveal(element);
    });
  }

  function close() {
    show(null);
    opener?.focus();
  }

  const step = (by) => () => show((shown + by + spans.length) % spans.length);
  const element = el(
    "figure",
    {
      class: `passage ${kind}`,
      hidden: true,
      "aria-live": "polite",
      onkeydown: ({ key }) => key === "Escape" && close(),
    },
    el(
      "figcaption",
      {},
      source,
      place,
      iconButton("previous", "Previous passage", step(-1)),
      iconButton("next", "Next passage", step(1)),
      iconButton("close", "Close the passage", close),
    ),
    quote,
  );

  function toggle(index, from) {
    opener = from;
    show(index === shown ? null : index);
  }

  return { element, toggle };
}

/** Which of the style sheet's five inks a span is drawn in. */
export const inkOf = (index) => index % 5;
