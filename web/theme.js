// Light or dark: the system's choice until the toggle overrides it. Runs before the first paint.

import { remembered } from "./shared/remembered.js";

const saved = remembered("localStorage", "phrasewright-theme");
const system = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = () => (system.matches ? "dark" : "light");
const currentTheme = () => saved.get() ?? systemTheme();

function show() {
  document.documentElement.dataset.theme = currentTheme();
  document.getElementById("theme").setAttribute("aria-pressed", currentTheme() === "dark");
}

document.getElementById("theme").addEventListener("click", () => {
  const other = currentTheme() === "dark" ? "light" : "dark";
  saved.set(other === systemTheme() ? null : other);
  show();
});
system.addEventListener("change", show);
show();
