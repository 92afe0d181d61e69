// Helpers for telling whether two keys or tokens are the same person's.

/** A JWT's claims, which are not verified here. An API key has none. */
export function claimsOf(token) {
  try {
    return JSON.parse(atob(token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"))) ?? {};
  } catch {
    return {};
  }
}

/** A short hash (FNV-1a), for naming a user in storage, where their key must not be. */
export function shortHash(text) {
  const mix = (hash, character) => Math.imul(hash ^ character.codePointAt(0), 0x01000193);
  return ([...text].reduce(mix, 0x811c9dc5) >>> 0).toString(36);
}
