// Makes a row of items one stop for the Tab key, with the arrow keys moving inside it.

export function rove(container, items, onMove = () => {}) {
  const settle = (current) => items.forEach((item) => (item.tabIndex = item === current ? 0 : -1));
  settle(items[0]);
  container.addEventListener("focusin", ({ target }) => items.includes(target) && settle(target));
  container.addEventListener("keydown", (event) => {
    const at = items.indexOf(event.target);
    if (at < 0 || event.altKey || event.metaKey) return;
    const right = getComputedStyle(container).direction === "rtl" ? -1 : 1;
    const to = { ArrowRight: at + right, ArrowLeft: at - right, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    const item = items.at(to % items.length);
    item.focus();
    onMove(item);
  });
}

/** The attributes that let running text act as a button, which a real one would cut out of it. */
export const pressable = (press) => ({
  role: "button",
  tabindex: 0,
  onclick: press,
  onkeydown(event) {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press(event);
  },
});
