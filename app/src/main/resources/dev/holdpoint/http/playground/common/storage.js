// Browser storage. A browser may deny it to an iframe, or find it full, and values are then kept in memory until the
// page closes.
const fallback = new Map();
let prefix = "holdpoint.";

/** Keeps all that this page stores from now on apart from what pages with another scope, or none, store. */
export function scopeStorage(scope) {
  prefix = `holdpoint.${scope}.`;
}

export function getItem(name) {
  if (fallback.has(name)) return fallback.get(name);
  try {
    return sessionStorage.getItem(prefix + name) ?? localStorage.getItem(prefix + name);
  } catch {
    return null;
  }
}

/** Stores a value in localStorage if `persistent`, and otherwise for this tab only. Null removes the value. */
export function setItem(name, value, persistent = true) {
  fallback.delete(name);
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(prefix + name);
    if (value != null) (persistent ? localStorage : sessionStorage).setItem(prefix + name, value);
  } catch {
    fallback.set(name, value);
  }
}

/** Removes all that is kept for this tab only, such as drafts, so that the next person to sign in does not get it. */
export function clearTab() {
  fallback.clear();
  try {
    for (const key of Object.keys(sessionStorage)) if (key.startsWith("holdpoint.")) sessionStorage.removeItem(key);
  } catch {
    // The browser denies storage, so it holds nothing.
  }
}
