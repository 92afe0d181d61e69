// The frame's requests to the host page, which loader.js answers.

/**
 * Resolves to the host's answer, or to null if the frame is opened on its own. It rejects if the host's function throws.
 * The reply uses a private MessageChannel, so no other frame can forge it.
 * @param {"ready" | "theme" | "token" | "context" | "close" | "reload"} want
 */
export async function askHost(want) {
  if (parent === window) return null;
  const { port1, port2 } = new MessageChannel();
  parent.postMessage({ holdpoint: want }, "*", [port2]);
  const { value, failed } = await new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
  port1.close();
  if (failed) throw new Error(`The page gave no ${want}.`);
  return value;
}

/** @param {"shown" | "hidden"} news what has happened to the panel */
export function onHost(news, listener) {
  addEventListener("message", ({ source, data }) => source === parent && data?.holdpoint === news && listener());
}
