// Starts and ends the servers that the checks of the dashboard and of Prometheus use.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";

/** How long any one thing may take, on a busy machine. */
export const PATIENCE_MS = 60_000;

/** @type {import("node:child_process").ChildProcess[]} */
const children = [];
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));

/**
 * Starts a program that is killed when this one exits.
 * @param {string} program
 * @param {string[]} words
 */
export function start(program, words) {
  const child = spawn(program, words, { stdio: ["ignore", "pipe", "pipe"] });
  children.push(child);
  return child;
}

/**
 * Starts a qswitch server, on free ports unless told otherwise, and waits until it is ready.
 * @param {"serve" | "emulate"} command
 * @param {string[]} words
 * @returns {Promise<{grpc: string, http: string, kill: () => Promise<unknown>}>}
 */
export async function qswitch(command, ...words) {
  const ports = (command === "serve" ? ["--listen", "--http"] : ["--listen"]).filter((flag) => !words.includes(flag));
  const child = start(process.env.QSWITCH ?? "qswitch", [command, "--json", ...ports.flatMap((flag) => [flag, "127.0.0.1:0"]), ...words]);
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line", { signal: AbortSignal.timeout(PATIENCE_MS) }), once(child, "close")]);
  if (typeof line !== "string") {
    throw new Error(`qswitch ${command} did not start: ${log}`);
  }
  return { ...JSON.parse(line), kill: () => Promise.all([once(child, "exit"), child.kill("SIGKILL")]) };
}

/**
 * Runs a check again and again until it passes, or throws its last failure.
 * @param {() => Promise<unknown>} check
 */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await pause(200)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
    }
  }
}

/** Names that would be markup or would end a string, if they were not kept as text. */
export const ODD_NAMES = ["<b>x</b>", 'say "a\\n" \\'];

/** Long frames and a long lead, which keep the pace on a busy machine. */
export const EASY_PACE = ["switch.slot=1ms", "switch.frame=20", "switch.lead=5", "memory.cells=400", "memory.t2=10s"].flatMap((setting) => ["--set", setting]);
