// Finds the service's normalised tokens in the text as it was typed, so marks fall on the original.

/** Letters and digits alone, without case or accent: coarser than any tokeniser's normal form. */
const fold = (character) =>
  character
    .normalize("NFKD")
    .toLowerCase()
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

function placesIn(text, tokens) {
  let folded = "";
  const [starts, ends] = [[], []];
  for (const { 0: letter, index } of text.matchAll(/\P{M}\p{M}*/gu)) {
    const plain = fold(letter);
    folded += plain;
    for (let unit = 0; unit < plain.length; unit++) {
      starts.push(index);
      ends.push(index + letter.length);
    }
  }
  const places = [];
  let cursor = 0;
  for (const token of tokens) {
    const plain = fold(token);
    const at = plain ? folded.indexOf(plain, cursor) : -1;
    if (at < 0) return null;
    cursor = at + plain.length;
    places.push([starts[at], ends[cursor - 1]]);
  }
  return places;
}

function spelledOut(tokens) {
  let end = -1;
  const places = tokens.map((token) => [end + 1, (end += token.length + 1)]);
  return { text: tokens.join(" "), places };
}

/** A text to show, and the `[start, end]` of each token in it. */
export function align(text, tokens, kind) {
  const places = (kind === "text" || kind === "chars") && placesIn(text, tokens);
  return places ? { text, places } : spelledOut(tokens);
}
