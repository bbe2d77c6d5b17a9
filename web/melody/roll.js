// A melody as a piano roll. Each token is a column, so a long melody wraps like a staff.

import { el } from "../shared/dom.js";

const BLACK_KEYS = [1, 3, 6, 8, 10];
const LEAST_ROWS = 14;
const SHORT_NOTE_PX = 21;

/** Each token's name, `start` and `beats`, with its MIDI `pitch` unless it is a rest. */
export function eventsOf({ tokens, notes }) {
  const sounded = notes.values();
  let time = 0;
  return tokens.map((token) => {
    const [name, duration] = token.split(":");
    const [over, under = 1] = duration.split("/");
    const beats = over / under;
    const pitch = name === "rest" ? null : sounded.next().value.pitch;
    time += beats;
    return { name, pitch, beats, start: time - beats };
  });
}

/** A gradient that shades the rows of the black keys, from pitch `top` downwards. */
function keyboard(top, rows) {
  const stripes = Array.from({ length: rows }, (_, row) => {
    const colour = BLACK_KEYS.includes((top - row) % 12) ? "var(--black-key)" : "transparent";
    return `${colour} ${(100 * row) / rows}% ${(100 * (row + 1)) / rows}%`;
  });
  return `linear-gradient(${stripes})`;
}

export function pianoRoll(melody, attributesOf) {
  const events = eventsOf(melody);
  const pitches = melody.notes.length ? melody.notes.map(({ pitch }) => pitch) : [60];
  const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
  // Two spare rows on top hold the name of the highest note.
  const rows = Math.max(high - low + 4, LEAST_ROWS);
  const top = Math.floor((high + low + rows) / 2);
  const total = events.at(-1).start + events.at(-1).beats;
  const short = events.map(({ beats }) => beats).sort((a, b) => a - b)[events.length >> 2];

  const tokens = events.map(({ name, pitch, start, beats }, index) => {
    const style = {
      "--beats": beats,
      "--start": start,
      "--row": pitch === null ? rows / 2 : top - pitch,
    };
    const label = pitch === null ? "rest" : name.replace("#", "♯").replace("b", "♭");
    return el(
      "span",
      {
        ...attributesOf(index),
        "aria-label": `${label} for ${melody.tokens[index].split(":")[1]}`,
        style,
      },
      el("span", { class: pitch === null ? "rest" : "note" }, el("span", {}, label)),
    );
  });
  const style = {
    "--rows": rows,
    "--keys": keyboard(top, rows),
    "--total-beats": total,
    "--least-width": `${(SHORT_NOTE_PX * total) / short}px`,
  };
  return { line: el("div", { class: "roll", style }, tokens), tokens };
}
