// Fetches a result: the phrases of a request, and then each change made to them.
//
// A change is `{number, position, word, at, ngram}` for a word swapped under the pins `at`, or
// `{number, bar, seed}` for a bar redrawn.
// Every step repeats exactly, so a link can hold them.

import { Refusal, ask } from "../shared/api.js";
import { bodyOf, steeringOf } from "../shared/options.js";
import { unitOf } from "../shared/wording.js";

const REMEMBERED = 100;

/** So that undo and Back need not search again. */
const known = new Map();

async function drawn(model, request, signal) {
  const route = `${request.plain ? "phrases" : "write"}?pieces=true`;
  const { phrases, notes, sizes } = await ask(model, route, bodyOf(model.info, request), signal);
  return { request, phrases, notes, sizes };
}

/** The overlap of the diagram that a phrase is a path of. A swap may have lowered it. */
export function ngramOf({ info }, result, phrase) {
  const { ngram } = { ...info, ...steeringOf(info, result) };
  return Math.min(ngram, phrase.ngram ?? ngram);
}

function repeats(tokens, size) {
  const runs = tokens.slice(size - 1).map((_, at) => JSON.stringify(tokens.slice(at, at + size)));
  return new Set(runs).size < runs.length;
}

/** The phrases with another word at a position, or with `word` there, least change first. */
export async function swapsOf(model, result, { number, ...asked }, signal) {
  const { tokens, pieces } = result.phrases[number];
  const { max_chars } = bodyOf(model.info, result.request);
  const body = { ...steeringOf(model.info, result), tokens, pieces, max_chars, ...asked };
  // A phrase that does not loop in its own runs may already repeat a shorter one.
  if (repeats(tokens, asked.ngram)) body.allow_repeats = true;
  return (await ask(model, "swap", body, signal)).swaps;
}

async function swapped(model, result, change, signal) {
  const [swap] = await swapsOf(model, result, change, signal);
  if (!swap) {
    const message = `Each phrase with that ${unitOf(model.info)} there breaks a rule. Try another.`;
    throw new Refusal({ code: "no_phrase", message });
  }
  const { word, start, end, notes, ...phrase } = swap;
  const fresh = { start, end };
  return { ...phrase, ...(model.info.kind === "melody" && { notes }), ngram: change.ngram, fresh };
}

async function redrawn(model, result, { number, bar, seed }, signal) {
  const { ngram, max_copy } = result.request;
  const body = { tune: result.phrases[number], bar, seed, ngram, max_copy };
  return { ...(await ask(model, "redraw?pieces=true", body, signal)), fresh: { bar } };
}

async function changed(model, request, changes, signal) {
  const before = await resultOf(model, request, changes.slice(0, -1), signal);
  const change = changes.at(-1);
  if (!before.phrases[change.number]) return before;
  const phrase = await ("bar" in change ? redrawn : swapped)(model, before, change, signal);
  return { ...before, phrases: before.phrases.with(change.number, phrase) };
}

export async function resultOf(model, request, changes, signal) {
  const options = Object.entries(request).sort();
  const key = JSON.stringify([model.id, model.info.fingerprint, options, changes]);
  if (!known.has(key)) {
    if (changes.length) known.set(key, await changed(model, request, changes, signal));
    else known.set(key, await drawn(model, request, signal));
    if (known.size > REMEMBERED) known.delete(known.keys().next().value);
  }
  return known.get(key);
}
