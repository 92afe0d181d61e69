// A browser may deny storage to a framed page. What is kept then lasts until the page is closed.
const fallback = new Map();

export function getItem(name) {
  try {
    return sessionStorage.getItem(`holdpoint.${name}`) ?? localStorage.getItem(`holdpoint.${name}`);
  } catch {
    return fallback.get(name) ?? null;
  }
}

/** For this tab alone, unless it is `lasting`. Null forgets it. */
export function setItem(name, value, persistent = true) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`holdpoint.${name}`);
    if (value != null) (persistent ? localStorage : sessionStorage).setItem(`holdpoint.${name}`, value);
  } catch {
    fallback.set(name, value);
  }
}
