// A browser may deny storage to a framed page. What is kept then lasts until the page is closed.
const fallback = new Map();

export function recall(name) {
  try {
    return sessionStorage.getItem(`holdpoint.${name}`) ?? localStorage.getItem(`holdpoint.${name}`);
  } catch {
    return fallback.get(name) ?? null;
  }
}

/** For this tab alone, unless it is `lasting`. Null forgets it. */
export function keep(name, value, lasting = true) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`holdpoint.${name}`);
    if (value != null) (lasting ? localStorage : sessionStorage).setItem(`holdpoint.${name}`, value);
  } catch {
    fallback.set(name, value);
  }
}
