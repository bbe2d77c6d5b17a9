// What the page shows, and the history of edits. Values are replaced, never changed in place.

export const state = {
  view: null,
  model: null,
  /** The request behind the phrases on screen. It has its seed, so it repeats them exactly. */
  request: {},
  /** The `at` entries for the next draw. Pinning a word changes these and draws nothing. */
  pins: [],
  /** The words swapped and the bars redrawn since the draw, in order. See write/results.js. */
  changes: [],
  /** The latest answer, as `{request, phrases, notes, sizes}`, or the `problem` in its place. */
  result: null,
  problem: null,
  /** Whether a newer result is on its way. */
  drawing: false,
  /** The number of the phrase that the diagram follows. */
  followed: 0,
  favourites: [],
  past: [],
  future: [],
};

const KEPT = ["seed", "plain"];
const watchers = [];

export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => changes[key] !== state[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}

const snapshot = () => ({ request: state.request, pins: state.pins, changes: state.changes });

/** Change `request`, `pins` or `changes` in a way that can be undone. */
export function edit(changes) {
  update({ ...changes, past: [...state.past, snapshot()], future: [] });
}

function travel(from, to) {
  if (!state[from].length) return;
  update({
    ...state[from].at(-1),
    [from]: state[from].slice(0, -1),
    [to]: [...state[to], snapshot()],
  });
}

export const undo = () => travel("past", "future");
export const redo = () => travel("future", "past");

export const newSeed = () => crypto.getRandomValues(new Uint32Array(1))[0];

/** Draw with the pins and some options changed. Null or [] clears an option. */
export function steer(changes) {
  const entries = Object.entries({ ...state.request, at: state.pins, ...changes });
  const request = Object.fromEntries(entries.filter(([, v]) => v !== null && v.length !== 0));
  request.seed ??= newSeed();
  edit({ request, pins: request.at ?? [], changes: [] });
}

/** Whether anything has been set but the seed and the way of drawing. */
export const isSteered = () =>
  state.pins.length > 0 || Object.keys(state.request).some((name) => !KEPT.includes(name));

export function resetSteering() {
  const kept = Object.entries(state.request).filter(([name]) => KEPT.includes(name));
  edit({ request: Object.fromEntries(kept), pins: [], changes: [] });
}
