// A string kept in the browser's storage, or for this visit alone where storage is blocked.

export function remembered(storage, name) {
  let value = null;
  const attempt = (use) => {
    try {
      use(window[storage]);
    } catch {
      // The copy in `value` serves.
    }
  };
  attempt((store) => (value = store.getItem(name)));
  return {
    get: () => value,
    set(next) {
      value = next;
      attempt((store) => (next === null ? store.removeItem(name) : store.setItem(name, next)));
    },
  };
}
