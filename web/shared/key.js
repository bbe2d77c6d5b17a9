// The API key, asked for when the server wants one and kept until the tab closes.

import { $, fill } from "./dom.js";
import { remembered } from "./remembered.js";

export const key = remembered("sessionStorage", "phrasewright-key");

let asking = null;

/** Resolves once a key has been typed. Requests that are refused together share one dialog. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = $("#key");
    const reason = key.get() ? "That key was refused." : "Whoever started it chose the key.";
    fill($("#key-reason"), reason);
    dialog.onclose = () => {
      key.set($("#key-text").value.trim() || null);
      $("form", dialog).reset();
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}
