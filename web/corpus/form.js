// A corpus of one's own: files dropped anywhere on the page, files chosen, or a pasted text.

import { Refusal, call } from "../shared/api.js";
import { $, fill } from "../shared/dom.js";
import { field } from "../shared/fields.js";
import { SETTINGS } from "../shared/options.js";
import { update } from "../shared/state.js";
import { grouped } from "../shared/wording.js";

const NAME_CHARACTERS = 40;

const fields = Object.entries(SETTINGS).map(([name, option]) => [
  name,
  field(`setting-${name}`, { ...option, unit: "word", half: true }),
]);

/** The build settings that have been given. */
export function settings() {
  const values = fields.map(([name, { read }]) => [name, read()]);
  return Object.fromEntries(values.filter(([, value]) => value !== null));
}

export function clearSettings() {
  for (const [, { show }] of fields) show(null);
}

const megabytes = (bytes) => `${grouped(Math.round(bytes / 1e6))} MB`;

async function filesBody(files) {
  // A server may hang up on a body that is too large, and the browser then hides its reason.
  const { upload_bytes } = await call("limits");
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > upload_bytes) {
    const message = `That is ${megabytes(bytes)}, and this server takes ${megabytes(upload_bytes)}. Choose less.`;
    throw new Refusal({ code: "too_large", message });
  }
  const body = new FormData();
  for (const [name, value] of Object.entries(settings())) body.append(name, value);
  for (const file of files) body.append("files", file);
  return body;
}

function textBody(text) {
  const letters = [
    ...text
      .trim()
      .slice(0, 4 * NAME_CHARACTERS)
      .replace(/\s+/g, " "),
  ];
  const opening = letters.slice(0, NAME_CHARACTERS).join("");
  const name = letters.length > NAME_CHARACTERS ? `${opening.replace(/ \S*$/, "")}…` : opening;
  return { text, name: name || "Pasted text", ...settings() };
}

/** The files under a dropped file or folder, without hidden ones. */
async function filesUnder(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files.sort((a, b) => (a.name < b.name ? -1 : 1));
    const seen = batch.filter(({ name }) => !name.startsWith("."));
    files.push(...(await Promise.all(seen.map(filesUnder))).flat());
  }
}

async function droppedFiles({ items }) {
  const found = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(found)).flat();
}

export function startForm(build) {
  const buildFrom = (files) => files.length && build(() => filesBody(files));
  fill(
    $("#build-fields"),
    fields.map(([, { element }]) => element),
  );
  $("#files").addEventListener("change", ({ target }) => {
    buildFrom([...target.files]);
    target.value = "";
  });
  $("#build").addEventListener("submit", (event) => {
    event.preventDefault();
    const text = $("#pasted").value;
    build(() => textBody(text));
  });

  const onFiles = (type, react) =>
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      react?.(event.dataTransfer);
    });
  onFiles("dragover");
  onFiles("dragleave");
  onFiles("drop", async (dropped) => {
    update({ view: "corpus" });
    buildFrom(await droppedFiles(dropped));
  });
}
