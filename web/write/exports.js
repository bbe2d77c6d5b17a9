// Ways to keep a result: the clipboard, a file, a link.

import { Refusal, call } from "../shared/api.js";
import { el, toast } from "../shared/dom.js";
import { action } from "../shared/icons.js";
import { tempoControl } from "./player.js";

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

async function downloadMidi(melodies) {
  try {
    const body = { phrases: melodies.map(({ tokens }) => tokens) };
    download("melodies.mid", await call("midi", { body }));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    toast(error.message);
  }
}

export function exportButtons(model, phrases) {
  const melody = model.info.kind === "melody";
  const texts = phrases.map(({ text }) => text);
  const records = phrases.map(({ pieces, ...phrase }) => JSON.stringify(phrase));
  const save = (name, lines) => () => download(name, new Blob([`${lines.join("\n")}\n`]));
  return [
    action("link", "Copy link", () => copy(location.href, "Copied a link to exactly this result.")),
    action("copy", "Copy all", () => copy(texts.join("\n"), "Copied.")),
    melody
      ? action("download", "Download MIDI", () => downloadMidi(phrases))
      : action("download", "Download text", save("phrases.txt", texts)),
    action("download", "Download JSON", save("phrases.jsonl", records)),
    melody && tempoControl(),
  ];
}
