// Why there are no phrases, with each way out one click away.

import { addTo } from "../corpus/form.js";
import { $, el } from "../shared/dom.js";
import { STEERING } from "../shared/options.js";
import { isSteered, resetSteering, state, steer, update } from "../shared/state.js";
import { asControl, capital, magnitude, phraseOf, plainly, plural } from "../shared/wording.js";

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
  const parts = [el("span", {}, words), outcome && [" ", el("span", { class: "hint" }, outcome)]];
  return el("li", {}, el("button", { class: "remedy", onclick }, parts));
}

/** One of a suggestion's changes, in words. Null, or a shorter list, leaves something out. */
function changeInWords([name, value]) {
  const [before, after] = [state.request[name], value].map((each) => [each ?? []].flat());
  const named = (values) => values.map((each) => asControl(name, JSON.stringify(each)));
  const added = named(after.filter((each) => !before.includes(each)));
  if (added.length) return added.map((words) => ["use ", words]);
  return named(before.filter((each) => !after.includes(each))).map((words) => ["drop ", words]);
}

function suggested({ message, changes, count }) {
  const steps = Object.entries(changes).flatMap(changeInWords);
  const words = steps.map(([verb, what], at) => [at ? `, and ${verb}` : capital(verb), what]);
  // On a large corpus `count` is only a least number, and the message does not give it as exact.
  const exact = / gives \d/.test(message);
  const outcome = exact && [magnitude(count), " ", plural(phraseOf(state.model.info), count)];
  return remedy(words, outcome, () => steer(changes));
}

/** Where plain draws find nothing, a search may, since it chooses the sizes that are not set. */
function searchInstead({ code }) {
  const { plain, length, ngram } = state.request;
  if (code !== "no_phrase" || !plain || (length && ngram)) return null;
  const words = ["Switch to ", el("b", { class: "control-name" }, STEERING.plain.ends[0])];
  return remedy(words, "chooses the sizes for you", () => steer({ plain: null }));
}

function remedies({ code, field, suggestions }) {
  if (suggestions.length) return suggestions.map(suggested);
  if (code === "not_ready") return [];
  if (field === "sources") return [remedy("Add to this corpus", null, () => addTo(state.model))];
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
    el("ul", {}, searchInstead(problem), remedies(problem)),
  );
}
