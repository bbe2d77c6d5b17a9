// Every option of the service in the page's own words, in the order that the forms show them.
//
// `type` picks the control, `kinds` limits an option to some corpora, and `melody` holds what
// is different for tunes. `only` limits one to "write" or to "plain" draws, and `picks` marks those
// that choose among the phrases that fit. In a hint, {word} stands for the corpus's unit.

const WORDS = ["text", "tokens"];
const PUNCTUATED = ["text", "chars"];
const WRITTEN = [...WORDS, "chars"];
const MELODY = ["melody"];

const ngram = {
  label: "Overlap",
  type: "number",
  min: 2,
  hint: "Every run of this many {word}s is from the corpus. Lower is wilder.",
};
const max_copy = {
  label: "Copy limit",
  type: "number",
  min: 2,
  hint: "The most {word}s in a row that may be copied.",
};

const forTunes = (label, type, more) => ({ label, type, kinds: MELODY, half: true, ...more });

export const STEERING = {
  plain: {
    label: "How to draw",
    type: "either",
    picks: true,
    usual: false,
    ends: ["Best of many", "Plain draws"],
  },
  about: {
    label: "About",
    type: "words",
    kinds: WRITTEN,
    only: "write",
    picks: true,
    example: "a subject, or any message",
  },
  meter: forTunes("Meter", "words", { example: "such as 6/8" }),
  key: forTunes("Key", "words", { example: "D, Em, Ador" }),
  tempo: forTunes("Tempo", "number", { min: 20, max: 400 }),
  instrument: forTunes("Instrument", "words", { example: "such as flute" }),
  start: { label: "Begins with", type: "words", half: true, melody: { example: "C4 E4 G4" } },
  end: { label: "Ends with", type: "words", half: true, melody: { example: "tonic, or C4:1" } },
  contains: {
    label: "Includes",
    type: "list",
    example: "separate with commas",
    melody: { group: "Notes" },
  },
  exclude: {
    label: "Leaves out",
    type: "list",
    example: "separate with commas",
    melody: { group: "Notes", example: "such as Eb, rest" },
  },
  length: {
    label: "Length",
    type: "size",
    half: true,
    hint: "Or a range: 12-30",
    melody: { group: "Notes", only: "plain" },
  },
  bars: forTunes("Bars", "number", { min: 1, hint: "In each strain." }),
  n: {
    label: "How many",
    type: "number",
    half: true,
    picks: true,
    min: 1,
    max: 100,
    usual: 3,
    melody: { usual: 2 },
  },
  max_chars: {
    label: "Most characters",
    type: "number",
    kinds: WRITTEN,
    only: "write",
    picks: true,
    half: true,
    min: 1,
    example: "any",
  },
  parts: forTunes("Parts", "words", { only: "write", picks: true, example: "AABB" }),
  effort: {
    label: "Effort",
    type: "choice",
    only: "write",
    picks: true,
    half: true,
    usual: 3,
    choices: { 1: "1 quickest", 2: "2", 3: "3 usual", 4: "4", 5: "5 slowest" },
  },
  beats: forTunes("Total beats", "number", {
    group: "Notes",
    only: "plain",
    min: 0,
    step: "any",
    hint: "8 is two bars of 4/4.",
  }),
  lowest: forTunes("Lowest note", "words", { group: "Notes", example: "such as G3" }),
  highest: forTunes("Highest note", "words", { group: "Notes", example: "such as E5" }),
  grid: forTunes("Steps per beat", "number", {
    group: "Notes",
    min: 1,
    max: 24,
    hint: "2 keeps to eighths.",
  }),
  temperature: { label: "Surprise", type: "scale", usual: 1, ends: ["familiar", "rare"] },

  rhyme: { group: "Wordplay", label: "Rhymes with", type: "words", kinds: WORDS, half: true },
  syllables: {
    group: "Wordplay",
    label: "Syllables",
    type: "number",
    kinds: WORDS,
    half: true,
    min: 1,
  },
  acrostic: {
    group: "Wordplay",
    label: "Acrostic",
    type: "words",
    kinds: WRITTEN,
    hint: "The first {word}s begin with these letters.",
  },

  at: {
    group: "Structure",
    label: "Pin by position",
    type: "pin",
    hint: "1 is first and -1 last. A bar gives a choice: a|b.",
  },
  ngram: { group: "Structure", ...ngram },
  max_copy: { group: "Structure", ...max_copy },
  fragment: {
    group: "Structure",
    label: "Allow fragments",
    type: "switch",
    kinds: PUNCTUATED,
    hint: "Begin and end in mid-sentence.",
  },
  allow_repeats: {
    group: "Structure",
    label: "Allow repetition",
    type: "switch",
    kinds: PUNCTUATED,
    hint: "Let a run of {word}s come round twice.",
  },

  best: { group: "Chance", label: "Likeliest first", type: "switch", only: "plain", picks: true },
  uniform: { group: "Chance", label: "All equally likely", type: "switch" },
  unique: {
    group: "Chance",
    label: "No two the same",
    type: "switch",
    only: "plain",
    picks: true,
    usual: true,
  },
  seed: {
    group: "Chance",
    label: "Seed",
    type: "number",
    picks: true,
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
    hint: "The same seed gives the same result.",
  },

  balance: { group: "Sources", label: "Give each file equal weight", type: "switch", blend: true },
  weight: {
    group: "Sources",
    label: "Favour a file",
    type: "weight",
    blend: true,
    hint: "Count it this many times.",
  },
};

/** Those marked `reads` say how files are read, so they also suit what is added to a model. */
export const SETTINGS = {
  name: { label: "Name", type: "words" },
  kind: {
    label: "Read as",
    type: "choice",
    choices: {
      "": "Detect",
      text: "Words",
      chars: "Characters",
      tokens: "Tokens",
      melody: "Notes",
    },
  },
  length: { label: "Length", type: "number", min: 2, example: "Automatic" },
  ngram: { ...ngram, example: "Automatic" },
  max_copy: { ...max_copy, example: "7" },
  form: {
    label: "Diagram",
    type: "choice",
    choices: { "": "Automatic", explicit: "Explicit", folded: "Folded" },
    hint: "Both give the same phrases. Folded is smaller.",
  },
  encoding: reading("Encoding", "words", "Detect", "Such as windows-1251."),
  column: reading("Column", "words", "Detect", "Of CSV or JSON Lines."),
  speaker: reading("Speakers", "list", "Everyone", "Of a chat or a play. Separate with commas."),
  track: reading("Track", "words", "Detect", "The name or number of the melody's."),
  keep_mentions: { ...reading("Keep @mentions", "switch"), half: false },
};

function reading(label, type, example, hint) {
  return { label, type, example, hint, reads: true };
}

/** The steering options that suit a model, as `[name, option]`. */
export function optionsFor({ kind, sources }) {
  return Object.entries(STEERING)
    .filter(([, option]) => option.kinds?.includes(kind) ?? true)
    .filter(([, option]) => !option.blend || sources.length > 1)
    .map(([name, option]) => [name, { ...option, ...option[kind] }]);
}

export const applies = ({ only }, { plain }) => !only || (only === "plain") === Boolean(plain);

/** A request as the service takes it, without the options of the other way of drawing. */
export function bodyOf(info, request) {
  const options = optionsFor(info).filter(([, option]) => applies(option, request));
  const entries = options.map(([name, { picks, usual }]) => [
    name,
    request[name] ?? (picks ? usual : undefined),
  ]);
  return Object.fromEntries(entries.filter(([name, v]) => name !== "plain" && v !== undefined));
}

/** The steering under which the service knows a result's phrases, with the sizes that it chose. */
export function steeringOf(info, { request, sizes }) {
  const entries = Object.entries(bodyOf(info, request)).filter(([name]) => !STEERING[name].picks);
  return { ...Object.fromEntries(entries), ...sizes };
}
