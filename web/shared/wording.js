// Numbers, names and the service's messages, in plain words.

import { el } from "./dom.js";
import { SETTINGS, STEERING } from "./options.js";

const UNITS = { text: "word", chars: "character", tokens: "token", melody: "note" };
const SAMPLE_TITLES = {
  sotu: "State of the Union",
  "sotu-all": "State of the Union since 1790",
  folk: "Fiddle tunes of 1883",
};
const MOST_DIGITS = 18;

export const unitOf = ({ kind }) => UNITS[kind];
export const phraseOf = ({ kind }) => (kind === "melody" ? "melody" : "phrase");
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const grouped = (number) => BigInt(number).toLocaleString("en");
export const plural = (noun, count = 2) =>
  String(count) === "1" ? noun : `${noun.replace(/y$/, "ie")}s`;
export const counted = (count, noun) => `${grouped(count)} ${plural(noun, count)}`;

export const sampleTitle = (name) => SAMPLE_TITLES[name] ?? name;
export const sampleOf = ({ name }) => /^sample:(\S+)$/.exec(name)?.[1];
export const titleOf = (model) => (sampleOf(model) ? sampleTitle(sampleOf(model)) : model.name);

export function percent(share) {
  if (share < 0.001) return "<0.1%";
  return `${(100 * share).toFixed(share < 0.0095 ? 1 : 0)}%`;
}

export const isVast = (digits) => digits.length > MOST_DIGITS;

/** A count given as a decimal string of any length: exact, or else as a power of ten. */
export function magnitude(digits) {
  if (!isVast(digits)) return grouped(digits);
  return [`${digits[0]}.${digits[1]} × 10`, el("sup", {}, digits.length - 1)];
}

const OPTIONS = { ...SETTINGS, ...STEERING };
// The service writes an option between backticks, alone or with its value in JSON.
const OPTION = /`(?!write`)([a-z_]+)(?: = ([^`]+))?`/;

function valueOf(json) {
  try {
    return String(JSON.parse(json));
  } catch {
    return json; // the message was quoting someone's text
  }
}

/** An option with a value, which is JSON, as the control that sets it. */
export function asControl(name, json) {
  const { label = name, type } = OPTIONS[name] ?? {};
  const named = (...words) => el("b", { class: "control-name" }, words);
  if (json === undefined || json === "true") return named(label);
  const bare = valueOf(json);
  const quoted = (text) => ["“", el("bdi", {}, text), "”"];
  const [, position, word] = (name === "at" && /^(-?\d+)=(.+)$/.exec(bare)) || [];
  if (word) return named("the pin ", quoted(word), ` at ${position}`);
  if (name in STEERING && ["words", "list", "pin", "weight"].includes(type)) {
    return named(label, " ", quoted(bare));
  }
  return named(`${label} ${OPTIONS[name]?.choices?.[bare] ?? bare}`);
}

const prose = (text) =>
  text
    .replace(/(?<=^|\s)'([^']+)'(?=$|[\s.,?:])/g, "“$1”")
    .replace("an n-gram", "a run of words")
    .replace(/`(phrasewright )?write`/, `“${STEERING.plain.ends[0]}”`)
    .replace(/^ $/, " and ");

/** A message of the service, with each option named as the control that sets it. */
export function plainly(message) {
  const parts = message.split(OPTION);
  return parts.map((part, index) => {
    if (index % 3 === 0) return prose(part);
    return index % 3 === 1 ? asControl(part, parts[index + 1]) : null;
  });
}

export const plainText = (message) => el("p", {}, plainly(message)).textContent;

export const listOfNotes = (notes) => notes.map((note) => el("li", {}, plainly(note)));

/** What was dropped, skipped or guessed in reading a corpus. */
export function readingNotes({ notes }, open = false) {
  const summary = el("summary", {}, `${counted(notes.length, "note")} on reading this corpus`);
  const list = el("ul", { class: "notes" }, listOfNotes(notes));
  return notes.length > 0 && el("details", { class: "reading", open }, summary, list);
}

/** The name of a stage of a build, from `Stage.name`. */
export function stageName(name) {
  const names = { markov: "Linked runs", copies: "Copied runs", allowed: "Allowed runs" };
  return names[name] ?? capital(name);
}
