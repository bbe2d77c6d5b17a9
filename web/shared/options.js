// Every option of the service in the page's own words, in the order that the forms show them.
//
// `type` picks the control, `kinds` limits an option to some corpora, and `melody` holds what
// reads differently for tunes. In a hint, {word} stands for the corpus's unit.

const WORDS = ["text", "tokens"];
const PUNCTUATED = ["text", "chars"];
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

export const STEERING = {
  start: { label: "Begins with", type: "words", melody: { example: "such as C4 E4 G4" } },
  end: { label: "Ends with", type: "words", melody: { example: "such as tonic or C4:1" } },
  contains: { label: "Includes", type: "list", example: "separate with commas" },
  exclude: {
    label: "Leaves out",
    type: "list",
    example: "separate with commas",
    melody: { example: "such as Eb, rest" },
  },
  length: { label: "Length", type: "size", half: true, hint: "Or a range: 12-30" },
  n: { label: "How many", type: "number", half: true, min: 1, max: 100, usual: 3 },
  beats: {
    label: "Total beats",
    type: "number",
    kinds: MELODY,
    min: 0,
    step: "any",
    half: true,
    hint: "8 is two bars of 4/4.",
  },
  grid: {
    label: "Steps per beat",
    type: "number",
    kinds: MELODY,
    half: true,
    min: 1,
    max: 24,
    hint: "2 keeps to eighths.",
  },
  lowest: { label: "Lowest note", type: "words", kinds: MELODY, half: true, example: "such as G3" },
  highest: {
    label: "Highest note",
    type: "words",
    kinds: MELODY,
    half: true,
    example: "such as E5",
  },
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
    kinds: [...WORDS, "chars"],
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

  best: { group: "Chance", label: "Likeliest first", type: "switch" },
  uniform: { group: "Chance", label: "All equally likely", type: "switch" },
  unique: { group: "Chance", label: "No two the same", type: "switch", usual: true },
  seed: {
    group: "Chance",
    label: "Seed",
    type: "number",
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
  length: { label: "Length", type: "number", min: 2, example: "24" },
  ngram: { ...ngram, example: "4" },
  max_copy: { ...max_copy, example: "7" },
  form: {
    label: "Diagram",
    type: "choice",
    choices: { "": "Automatic", explicit: "Explicit", folded: "Folded" },
    hint: "Both give the same phrases. Folded is smaller.",
  },
  encoding: { label: "Encoding", type: "words", example: "Detect", hint: "Such as windows-1251." },
  column: { label: "Column", type: "words", example: "Detect", hint: "Of CSV or JSON Lines." },
};

/** The steering options that suit a model, as `[name, option]`. */
export function optionsFor({ kind, sources }) {
  return Object.entries(STEERING)
    .filter(([, option]) => option.kinds?.includes(kind) ?? true)
    .filter(([, option]) => !option.blend || sources.length > 1)
    .map(([name, option]) => [name, { ...option, ...option[kind] }]);
}
