// Keeps what is typed in a question's card for this tab, so that it survives a reload.
import { tryParseJson } from "../common/format.js";
import { getItem, setItem } from "../common/storage.js";

const controlsOf = (card) => [...card.querySelectorAll(":is(input, select, textarea):not(.editor *)")];

export const dropDraft = (id) => setItem(`answer.${id}`, null);

export function keepDraft(card, id) {
  const saved = tryParseJson(getItem(`answer.${id}`)) ?? [];
  controlsOf(card).forEach((control, i) => {
    if (!saved[i]) return;
    control.value = saved[i];
    control.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const save = () => setItem(`answer.${id}`, JSON.stringify(controlsOf(card).map(({ value }) => value)), false);
  card.addEventListener("input", save);
}
