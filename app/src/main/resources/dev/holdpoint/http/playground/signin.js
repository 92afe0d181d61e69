// The sign-in dialog, which asks for an API key or token when the server answers 401.
import { h } from "./common/dom.js";
import { setItem, getItem } from "./common/storage.js";

function ask(refused) {
  return new Promise((resolve) => {
    const key = h("input", {
      type: "password",
      required: true,
      autocomplete: "off",
      pattern: "\\s*([Bb]earer +)?[!-~]+\\s*",
    });
    const persistent = h("input", { type: "checkbox" });
    const dialog = h(
      "dialog.sign-in",
      { "aria-labelledby": "sign-in", onclose: () => (dialog.remove(), resolve()) },
      h(
        "form",
        {
          method: "dialog",
          onsubmit: () => setItem("key", key.value.trim().replace(/^bearer +/i, ""), persistent.checked),
        },
        h("h2", { id: "sign-in" }, "This server needs a key"),
        refused
          ? h("p.problem", { role: "alert" }, "That key or token was not accepted.")
          : h("p.muted", {}, "Its operator has one for you, in HOLDPOINT_API_KEYS."),
        h("label.field", {}, h("span", {}, "API key or token"), key),
        h("label", {}, persistent, " Remember it on this device"),
        h("button.primary", {}, "Sign in"),
      ),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
}

let asking = null;

export const signIn = {
  has: () => getItem("key") !== null,
  forget: () => setItem("key", null),
  headers: () => (signIn.has() ? { Authorization: `Bearer ${getItem("key")}` } : {}),

  /** Handles a 401, and returns whether to retry. Concurrent requests share one dialog. */
  async retry(sent) {
    if (!asking && sent.Authorization === signIn.headers().Authorization) {
      signIn.forget();
      asking = ask(Boolean(sent.Authorization)).finally(() => (asking = null));
    }
    await asking;
    return signIn.has();
  },
};
