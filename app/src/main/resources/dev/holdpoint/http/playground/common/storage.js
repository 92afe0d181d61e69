// Browser storage. A browser may deny it to an iframe, and values are then kept in memory until the page closes.
const fallback = new Map();

export function getItem(name) {
  try {
    return sessionStorage.getItem(`holdpoint.${name}`) ?? localStorage.getItem(`holdpoint.${name}`);
  } catch {
    return fallback.get(name) ?? null;
  }
}

/** Stores a value in localStorage if `persistent`, and otherwise for this tab only. Null removes the value. */
export function setItem(name, value, persistent = true) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`holdpoint.${name}`);
    if (value != null) (persistent ? localStorage : sessionStorage).setItem(`holdpoint.${name}`, value);
  } catch {
    fallback.set(name, value);
  }
}
