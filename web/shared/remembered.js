// A string kept in the browser's storage, or for this visit alone where that is blocked or full.

export function remembered(storage, name) {
  let unsaved;
  return {
    get() {
      try {
        return unsaved === undefined ? window[storage].getItem(name) : unsaved;
      } catch {
        return null;
      }
    },
    /** Returns whether it will outlast the visit. */
    set(value) {
      try {
        if (value === null) window[storage].removeItem(name);
        else window[storage].setItem(name, value);
        unsaved = undefined;
      } catch {
        unsaved = value;
      }
      return unsaved === undefined;
    },
  };
}
