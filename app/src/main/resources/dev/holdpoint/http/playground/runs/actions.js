// The buttons that retry and cancel a run.
import { h, problem, show, singleClick } from "../common/dom.js";

const CANCELLABLE = ["running", "interrupted", "waiting"];

/** `changed` is called once the server has answered an action, whether or not it took it. */
export function runActions(api, id, changed) {
  const notice = h("div");
  const retry = h("button", { hidden: true, onclick: singleClick(() => act("retry")) }, "Retry");
  const cancel = h("button", { hidden: true, onclick: singleClick(() => dialog.showModal()) }, "Cancel the run");
  const buttons = h("fieldset.choices", {}, retry, cancel);
  const dialog = h(
    "dialog",
    { "aria-label": "Cancel this run?" },
    h(
      "form",
      { method: "dialog" },
      h("h2", {}, "Cancel this run?"),
      h("p", {}, "It cannot be resumed, and its open questions are closed. What it has already done is not undone."),
      h(
        "div.choices",
        {},
        h("button", { autofocus: true }, "Keep it"),
        h(
          "button.danger",
          { onclick: (event) => (event.detail < 2 ? act("cancel") : event.preventDefault()) },
          "Yes, cancel it",
        ),
      ),
    ),
  );

  async function act(action) {
    buttons.disabled = true;
    show(notice, h("p.muted", { role: "status" }, action === "retry" ? "Retrying…" : "Cancelling…"));
    try {
      await api.post(`runs/${id}/${action}`);
      show(notice);
    } catch (error) {
      show(notice, problem(error));
    }
    buttons.disabled = false;
    changed();
  }

  /** `run` is null if it can no longer be read. */
  function update(run) {
    retry.hidden = !run?.may_manage || run.status !== "error";
    cancel.hidden = !run?.may_manage || !CANCELLABLE.includes(run.status);
    if (cancel.hidden) dialog.close();
  }

  return { element: h("div", {}, buttons, notice, dialog), update };
}
