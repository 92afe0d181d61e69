// Browser storage. A browser may deny it to an iframe, or find it full, and values are then kept in memory until the
// page closes.
const fallback = new Map();

export function getItem(name) {
  if (fallback.has(name)) return fallback.get(name);
  try {
    return sessionStorage.getItem(`holdpoint.${name}`) ?? localStorage.getItem(`holdpoint.${name}`);
  } catch {
    return null;
  }
}

/** Stores a value in localStorage if `persistent`, and otherwise for this tab only. Null removes the value. */
export function setItem(name, value, persistent = true) {
  fallback.delete(name);
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`holdpoint.${name}`);
    if (value != null) (persistent ? localStorage : sessionStorage).setItem(`holdpoint.${name}`, value);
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
