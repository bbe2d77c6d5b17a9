// Makes elements. A string always becomes a text node, so nothing from a corpus can be markup.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

const present = (value) => value !== null && value !== undefined && value !== false;

/** Replace an element's children. Arrays are flattened; null and false are left out. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity).filter(present)) element.append(child);
  return element;
}

/** Make these an element's children. Those that stay are not moved, so they keep the focus. */
export function arrange(element, children) {
  for (const old of [...element.children]) if (!children.includes(old)) old.remove();
  children.forEach((child, at) => {
    const there = element.children[at] ?? null;
    if (there !== child) element.insertBefore(child, there);
  });
}

function dress(element, { style = {}, ...attributes }, children) {
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export const el = (tag, attributes = {}, ...children) =>
  dress(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Call `draw(width)` whenever a visible element's width changes. */
export function onWidth(element, draw) {
  let drawn = 0;
  new ResizeObserver(() => {
    const width = element.clientWidth;
    // Drawing may change the height, which an observer must not do within its own callback.
    if (width && width !== drawn) requestAnimationFrame(() => draw(width));
    drawn = width;
  }).observe(element);
}

/** Scroll no further than it takes to show an element. */
export function reveal(element, block = "nearest") {
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  element.scrollIntoView({ block, behavior: calm ? "instant" : "smooth" });
}

/** Tell a screen reader. */
export function announce(text) {
  fill($("#announcer"), text);
}

let toastTimer;

/** Tell everyone, briefly. */
export function toast(text) {
  clearTimeout(toastTimer);
  fill($("#toast"), el("span", {}, text));
  toastTimer = setTimeout(() => fill($("#toast")), 2000 + 50 * text.length);
}
