// Calls the service. Every failure becomes a `Refusal` in the service's own error shape.

import { askForKey, key } from "./key.js";

export class Refusal extends Error {
  constructor({ code, message, field = null, suggestions = [] }) {
    super(message);
    Object.assign(this, { code, field, suggestions });
  }
}

const unanswered = (why) =>
  new Refusal({ code: "unanswered", message: `${why} See that it is running, then try again.` });

async function send(path, { method, body, signal }) {
  // Browsers log each 4xx as an error, though "nothing fits" is an ordinary answer.
  const headers = { Prefer: "status=200" };
  if (key.get()) headers.Authorization = `Bearer ${key.get()}`;
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  method ??= body ? "POST" : "GET";
  let response, answer;
  try {
    response = await fetch(`v1/${path}`, { method, headers, body, signal });
    const json = response.headers.get("Content-Type")?.includes("json") && response.status !== 204;
    answer = await (json ? response.json() : response.blob());
  } catch {
    throw unanswered("The server did not answer.");
  }
  if (!response.ok && !answer.error) throw unanswered(`The server answered ${response.status}.`);
  return answer;
}

/** The reply as JSON, or as a Blob if it is anything else. */
export async function call(path, options = {}) {
  const sentKey = key.get();
  const answer = await send(path, options);
  options.signal?.throwIfAborted();
  // A failed model has an `error` too, beside its id.
  if (!answer.error || answer.id) return answer;
  if (answer.error.code !== "unauthorized") throw new Refusal(answer.error);
  if (sentKey === key.get()) await askForKey();
  return call(path, options);
}

/** A form of options and files. A server may hang up on one that is too large, and say nothing. */
export async function formOf(options, files) {
  const { upload_bytes } = await call("limits");
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > upload_bytes) {
    const [sent, most] = [bytes, upload_bytes].map((size) => Math.round(size / 1e6));
    const message = `That is ${sent} MB, and this server takes ${most} MB. Choose less.`;
    throw new Refusal({ code: "too_large", message });
  }
  const form = new FormData();
  for (const [name, value] of Object.entries({ ...options, files })) {
    for (const each of [value ?? []].flat()) form.append(name, each);
  }
  return form;
}

export const modelPath = (id) => `models/${encodeURIComponent(id)}`;

export const ask = (model, what, body, signal) =>
  call(`${modelPath(model.id)}/${what}`, { body, signal });

/** Runs a task, and tells `onRefusal` if the service refuses it. */
export async function trying(task, onRefusal) {
  try {
    await task();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    onRefusal(error);
  }
}

/**
 * A lane in which only the newest task counts: starting one aborts the one before, so a slow
 * reply never overwrites a later one. `run(task)` gives the task a signal to pass to its calls.
 */
export function newestOnly(onRefusal) {
  let controller;
  return async function run(task = () => {}) {
    controller?.abort();
    const { signal } = (controller = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      onRefusal(error);
    }
  };
}
