// Shows what the service refused, above the shelf.

import { Refusal } from "../shared/api.js";
import { $, el, fill, reveal } from "../shared/dom.js";
import { plainly } from "../shared/wording.js";

export function showRefusal({ message }) {
  fill($("#shelf-problem"), el("p", { class: "problem" }, plainly(message)));
  reveal($("#shelf-problem"));
}

export async function attempt(task) {
  fill($("#shelf-problem"));
  try {
    await task();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showRefusal(error);
  }
}
