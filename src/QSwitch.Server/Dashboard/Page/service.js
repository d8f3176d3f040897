/** @import { Update } from "./types.js" */

const TOKEN_KEY = "qswitch-token";

/** A stream that has been silent this long is taken for dead, and opened again. */
const SILENCE_MS = 10_000;

const RETRY_MS = 1000;

/** The service has answered, and said no. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The token lasts as long as the tab, and goes out in a header alone. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (/** @type {string} */ value) => sessionStorage.setItem(TOKEN_KEY, value),
  clear: () => sessionStorage.removeItem(TOKEN_KEY),
};

/**
 * @param {string} path Relative, so that the page also works under a proxy's prefix.
 * @param {object | undefined} body Makes the call a POST.
 * @param {AbortSignal} signal
 */
async function open(path, body, signal) {
  const headers = new Headers(body ? { "Content-Type": "application/json" } : {});
  if (token.get()) {
    headers.set("Authorization", `Bearer ${token.get()}`);
  }
  const response = await fetch(path, { method: body ? "POST" : "GET", body: JSON.stringify(body), headers, signal, cache: "no-store" });
  if (!response.ok) {
    const { message } = await response.json().catch(() => ({}));
    throw new Refusal(response.status, message || `The service answered ${response.status} ${response.statusText}.`);
  }
  return response;
}

/**
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export const call = async (path, body) => (await open(path, body, AbortSignal.timeout(SILENCE_MS))).json();

/**
 * Follows the telemetry stream, and opens it again whenever it breaks.
 * @param {(update: Update) => void} onUpdate
 * @param {(cause: string) => void} onBreak
 * @param {AbortSignal} stop
 * @returns {Promise<Refusal | undefined>} A refusal of the token, or nothing once stopped.
 */
export async function follow(onUpdate, onBreak, stop) {
  while (!stop.aborted) {
    try {
      for await (const update of updates(stop)) {
        onUpdate(update);
      }
      onBreak("The service ended the stream.");
    } catch (error) {
      if (error instanceof Refusal && [401, 403].includes(error.status)) {
        return error;
      }
      if (!stop.aborted) {
        onBreak(error instanceof Refusal ? error.message : "The service does not answer.");
      }
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
  return undefined;
}

/**
 * @param {AbortSignal} stop
 * @returns {AsyncGenerator<Update>}
 */
async function* updates(stop) {
  const silence = new AbortController();
  const listen = () => setTimeout(() => silence.abort(), SILENCE_MS);
  let timer = listen();
  try {
    const response = await open("v1/telemetry?interval=1s&history=true&pairs=true", undefined, AbortSignal.any([stop, silence.signal]));
    const reader = /** @type {NonNullable<Response["body"]>} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = listen();
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop() ?? "";
      for (const message of lines.filter((line) => line.trim()).map((line) => JSON.parse(line))) {
        // A stream that fails midway ends with its error in place of an update.
        if (!message.status) {
          throw new Refusal(503, message.message ?? message.error);
        }
        yield message;
      }
    }
  } finally {
    clearTimeout(timer);
    silence.abort();
  }
}
