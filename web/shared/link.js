// The state as the fragment of an address, which the browser never sends to a server.

import { STEERING } from "./options.js";

const SEVERAL = ["list", "pin", "weight"];

export function writeLink({ view, model, request, pins, changes }) {
  const link = new URLSearchParams({ model: model.id });
  if (view !== "write") link.set("view", view);
  for (const [name, value] of Object.entries(request)) {
    for (const each of [value].flat()) link.append(name, each);
  }
  if (String(pins) !== String(request.at ?? [])) {
    for (const pin of pins.length ? pins : [""]) link.append("pin", pin);
  }
  if (changes.length) link.set("changes", JSON.stringify(changes));
  return `#${link}`;
}

function readChanges(text) {
  try {
    return JSON.parse(text).filter((change) => Number.isInteger(change.number));
  } catch {
    return [];
  }
}

export function readLink(fragment) {
  const link = new URLSearchParams(fragment.slice(1));
  const request = {};
  for (const [name, { type, max = Infinity }] of Object.entries(STEERING)) {
    const text = link.get(name);
    if (!text) continue;
    if (SEVERAL.includes(type)) request[name] = link.getAll(name);
    else if (type === "switch" || type === "either") request[name] = text === "true";
    else if (type === "words" || type === "size") request[name] = text;
    else if (Number.isFinite(Number(text))) request[name] = Math.min(Number(text), max);
  }
  const pins = link.has("pin") ? link.getAll("pin").filter(Boolean) : request.at;
  const [view, model, changes] = ["view", "model", "changes"].map((name) => link.get(name));
  return { view, model, request, pins: pins ?? [], changes: readChanges(changes) };
}
