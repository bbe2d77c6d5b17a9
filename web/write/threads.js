// A phrase's source spans, drawn as threads beneath its tokens.
//
// The browser sets the text as it would any other, in any script and direction. The threads are
// measured from where the tokens landed, and again whenever they may have moved.

import { el, fill } from "../shared/dom.js";
import { inkOf } from "../shared/passage.js";
import { rove } from "../shared/roving.js";

const placers = new Map();
const observer = new ResizeObserver((entries) => {
  for (const { target } of entries) placers.get(target)?.();
});
document.fonts.addEventListener("loadingdone", () => placers.forEach((place) => place()));

/** Let go of the lines that have left the page. */
export function forgetThreads() {
  for (const line of [...placers.keys()].filter(({ isConnected }) => !isConnected)) {
    observer.unobserve(line);
    placers.delete(line);
  }
}

/** For spans in order of their start, the highest lane in which each overlaps no other. */
function lanesOf(spans) {
  const ends = [];
  return spans.map(({ start, end }) => {
    const free = ends.findIndex((taken) => taken <= start);
    const lane = free < 0 ? ends.length : free;
    ends[lane] = end;
    return lane;
  });
}

/** One box for each line that some rectangles, in reading order, stand on. */
function boxesByLine(rectangles) {
  const boxes = [];
  for (const { left, right, top, bottom } of rectangles) {
    const box = boxes.at(-1);
    if (box && (top + bottom) / 2 < box.bottom) {
      box.left = Math.min(box.left, left);
      box.right = Math.max(box.right, right);
    } else boxes.push({ left, right, bottom });
  }
  return boxes;
}

/** Wraps `line` with its threads. `onChoose(index, thread)` hears when one is pressed. */
export function threadsUnder(line, tokens, phrase, onChoose) {
  const spans = phrase.sources;
  const lanes = lanesOf(spans);
  let selected = null;

  function light(index) {
    const span = spans[index];
    element.classList.toggle("lit", Boolean(span));
    if (span) element.dataset.ink = inkOf(index);
    tokens.forEach((token, at) =>
      token.classList.toggle("lit", at >= span?.start && at < span?.end),
    );
    threads.forEach((thread, at) => thread.classList.toggle("lit", at === index));
  }

  const threads = spans.map(({ start, end, document }, index) =>
    el("button", {
      class: "thread",
      "data-ink": inkOf(index),
      "aria-label": `Source of “${phrase.tokens.slice(start, end).join(" ")}”`,
      "aria-expanded": "false",
      title: document,
      style: { "--lane": lanes[index] },
      onclick: () => onChoose(index, threads[index]),
      onpointerenter: () => light(index),
      onpointerleave: () => light(selected),
      onfocus: ({ target }) => target.matches(":focus-visible") && light(index),
      onblur: () => light(selected),
    }),
  );

  function place() {
    const frame = element.getBoundingClientRect();
    const rectangles = tokens.map((token) => [...token.getClientRects()]);
    spans.forEach(({ start, end }, index) => {
      const [first, ...rest] = boxesByLine(rectangles.slice(start, end).flat());
      if (!first) return;
      const within = (outer, { left, right, bottom }) => ({
        left: `${left - outer.left}px`,
        top: `${bottom - outer.top}px`,
        width: `${right - left}px`,
      });
      // The button is the thread's first stretch, and carries those on later lines.
      Object.assign(threads[index].style, within(frame, first));
      const origin = { left: first.left, top: first.bottom };
      fill(
        threads[index],
        rest.map((box) => el("span", { style: within(origin, box) })),
      );
    });
  }

  function select(index) {
    selected = index;
    threads.forEach((thread, at) => thread.setAttribute("aria-expanded", at === index));
    light(index);
  }

  const group = el("div", { role: "group", "aria-label": "Sources" }, threads);
  const style = { "--lanes": Math.max(...lanes) + 1 };
  const element = el(
    "div",
    { class: "threaded", dir: phrase.notes ? "ltr" : "auto", style },
    line,
    group,
  );
  rove(group, threads);
  placers.set(line, place);
  observer.observe(line);
  return { element, select };
}
