// Shows what the service refused, above the shelf.

import { trying } from "../shared/api.js";
import { $, el, fill, reveal } from "../shared/dom.js";
import { plainly } from "../shared/wording.js";

export function showRefusal({ message }) {
  fill($("#shelf-problem"), el("p", { class: "problem" }, plainly(message)));
  reveal($("#shelf-problem"));
}

export function attempt(task) {
  fill($("#shelf-problem"));
  return trying(task, showRefusal);
}
