// Ways to take phrases away: the clipboard, or a file.

import { call, trying } from "./api.js";
import { el, toast } from "./dom.js";
import { action } from "./icons.js";
import { plainText } from "./wording.js";

const NOTATIONS = {
  midi: ["MIDI", "mid"],
  abc: ["ABC", "abc"],
  musicxml: ["MusicXML", "musicxml"],
};

/** Browsers withhold the clipboard API from plain HTTP on any host but this one. */
function copyBySelection(text) {
  const focused = document.activeElement;
  const holder = el("textarea", { class: "unseen" }, text);
  focused.parentElement.append(holder);
  holder.select();
  const copied = document.execCommand("copy");
  holder.remove();
  focused.focus();
  return copied;
}

export async function copy(text, done) {
  try {
    await navigator.clipboard.writeText(text);
    toast(done);
  } catch {
    toast(copyBySelection(text) ? done : "The browser would not copy. Select the text instead.");
  }
}

function download(name, blob) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A phrase as the service gives it, without what only the page needs. */
export const recordOf = ({ pieces, fresh, ...record }) => record;

function notationButtons(tunes, name) {
  return Object.entries(NOTATIONS).map(([format, [label, suffix]]) => {
    const body = { tunes, format };
    const save = async () => download(`${name}.${suffix}`, await call("export", { body }));
    const refused = ({ message }) => toast(plainText(message));
    return action("download", `Download ${label}`, () => trying(save, refused));
  });
}

/** `name` is that of the files. */
export function exportButtons(phrases, name) {
  const records = phrases.map(recordOf);
  const tunes = records.filter(({ notes }) => notes);
  const texts = records.map(({ text }) => text);
  const lines = records.map((record) => JSON.stringify(record));
  const save = (suffix, rows) => () => download(name + suffix, new Blob([`${rows.join("\n")}\n`]));
  return [
    action("copy", "Copy all", () => copy(texts.join("\n"), "Copied.")),
    tunes.length < records.length && action("download", "Download text", save(".txt", texts)),
    tunes.length > 0 && notationButtons(tunes, name),
    action("download", "Download JSON", save(".jsonl", lines)),
  ];
}
