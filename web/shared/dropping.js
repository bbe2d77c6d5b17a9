// Files dropped anywhere on the page: a draft on the Check view, and elsewhere a corpus.

import { state } from "./state.js";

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

export function startDropping({ check, build }) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, async (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      const files = await droppedFiles(event.dataTransfer);
      if (files.length) (state.view === "check" ? check : build)(files);
    });
  }
}
