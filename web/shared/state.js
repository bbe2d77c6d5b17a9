// What the page shows, and the history of edits. Values are replaced, never changed in place.

export const state = {
  view: null,
  model: null,
  /** The request behind the phrases on screen. It has its seed, so it repeats them exactly. */
  request: {},
  /** The `at` entries for the next draw. Pinning a word changes these and draws nothing. */
  pins: [],
  /** The latest answer, as `{request, phrases, notes}`, or else the `problem` in its place. */
  result: null,
  problem: null,
  /** The number of the phrase that the diagram follows. */
  followed: 0,
  past: [],
  future: [],
};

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

const snapshot = () => ({ request: state.request, pins: state.pins });

/** Change `request` or `pins` in a way that can be undone. */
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
  edit({ request, pins: request.at ?? [] });
}

/** Whether anything but the seed has been set. */
export const isSteered = () => state.pins.length > 0 || Object.keys(state.request).length > 1;

export const resetSteering = () => edit({ request: { seed: state.request.seed }, pins: [] });

/** The part of a request that says which phrases fit. */
export function steeringOf({ n, seed, unique, best, ...steering }) {
  return steering;
}
