// Why there are no phrases, with each way out one click away.

import { $, el } from "../shared/dom.js";
import { STEERING } from "../shared/options.js";
import { isSteered, resetSteering, state, steer, update } from "../shared/state.js";
import { magnitude, phraseOf, plainly, plural } from "../shared/wording.js";

const TITLES = {
  no_phrase: "Nothing fits",
  not_ready: "Reading the corpus",
  bad_input: "That needs a small change",
  over_limit: "That asks too much",
};

function remedy(words, outcome, apply) {
  const onclick = () => {
    $("#again").focus({ preventScroll: true });
    apply();
  };
  const parts = [el("span", {}, words), outcome && el("span", { class: "hint" }, outcome)];
  return el("li", {}, el("button", { class: "remedy", onclick }, parts));
}

function suggested({ message, changes, count }) {
  const change = message.replace(/,? gives .*$/, "").replace(/^Leaving out/, "Do without");
  const outcome = [magnitude(count), " ", plural(phraseOf(state.model.info), count)];
  return remedy(plainly(change), outcome, () => steer(changes));
}

function remedies({ code, field, suggestions }) {
  if (suggestions.length) return suggestions.map(suggested);
  if (code === "not_ready") return [];
  if (state.model && field in state.request) {
    const words = field === "at" ? "Remove the pins" : `Reset ${STEERING[field].label}`;
    return [remedy(words, null, () => steer({ [field]: null }))];
  }
  if (code === "unanswered" || code === "busy") {
    return [remedy("Try again", null, () => (state.model ? steer({}) : location.reload()))];
  }
  if (state.model && code in TITLES && isSteered()) {
    return [remedy("Reset the steering", null, resetSteering)];
  }
  return [remedy("Choose another corpus", null, () => update({ view: "corpus" }))];
}

export function problemCard(problem) {
  return el(
    "div",
    { class: "problem" },
    el("h2", {}, TITLES[problem.code] ?? "Something went wrong"),
    el("p", {}, plainly(problem.message)),
    problem.code === "not_ready" && el("progress", { "aria-label": "Building" }),
    problem.suggestions.length > 0 && el("h3", { class: "eyebrow" }, "Choose a change that works"),
    el("ul", {}, remedies(problem)),
  );
}
