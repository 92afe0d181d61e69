// Keeps what is typed in a question's card for this tab, so that it survives a reload.
import { tryParseJson } from "./format.js";
import { getItem, setItem } from "./storage.js";

const stored = (name) => ({
  get: () => tryParseJson(getItem(name)),
  set: (value) => setItem(name, value && JSON.stringify(value), false),
});

/** The open edit: the `action` that opened it, and its `text`. Null removes it. */
export const storedEdit = (id) => stored(`edit.${id}`);

/** Fills the controls with what they last held, and stores each change. Returns a function that removes what is stored. */
export function keepTyped(id, controls) {
  const draft = stored(`answer.${id}`);
  const saved = draft.get() ?? [];
  controls.forEach((control, i) => {
    if (saved[i]) {
      control.value = saved[i];
      control.dispatchEvent(new Event("input", { bubbles: true }));
    }
    control.addEventListener("input", () => draft.set(controls.map(({ value }) => value)));
  });
  return () => draft.set(null);
}
