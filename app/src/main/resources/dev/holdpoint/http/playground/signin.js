// The sign-in dialog, which asks for an API key or token when the server answers 401.
import { ApiError } from "./common/api.js";
import { h } from "./common/dom.js";
import { claimsOf, shortHash } from "./common/identity.js";
import { setItem, getItem } from "./common/storage.js";

const CHANGED = "The sign-in has changed, so this page did not go on with that. Do it again if you still mean it.";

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

const currentHeaders = () => (signIn.has() ? { Authorization: `Bearer ${getItem("key")}` } : {});

export const signIn = {
  has: () => getItem("key") !== null,
  forget: () => setItem("key", null),

  /** Stays the same only for the same key, or for a token that agrees in every claim that can name a principal. */
  get id() {
    const key = getItem("key") ?? "";
    const { iss, sub, tid, oid } = claimsOf(key);
    return shortHash(sub ? JSON.stringify([iss, sub, tid, oid]) : key);
  },

  /** A write names its `sender`. It waits for an open dialog, and is refused unless the same person is then signed in. */
  async headers(sender) {
    if (sender === undefined) return currentHeaders();
    await asking;
    if (sender !== signIn.id) throw new ApiError(401, { detail: CHANGED });
    return currentHeaders();
  },

  /** Handles a 401, and returns whether to retry. Concurrent requests share one dialog. */
  async retry(sent) {
    if (!asking && sent.Authorization === currentHeaders().Authorization) {
      signIn.forget();
      asking = ask(Boolean(sent.Authorization)).finally(() => (asking = null));
    }
    await asking;
    return signIn.has();
  },
};
