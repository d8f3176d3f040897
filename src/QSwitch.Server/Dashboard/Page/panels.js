import { find, show, showRows } from "./dom.js";
import * as format from "./format.js";

/** @import { Status, Update } from "./types.js" */

/** The table of links shows this many: those in trouble, then the busiest. */
const LINK_ROWS = 100;

/** With so few links, each keeps its place in the table. */
const UNSORTED_LINKS = 8;

/**
 * Fills the parts of the page that are text and tables.
 * @param {Update} update
 */
export function showPanels(update) {
  showSummary(update.status);
  showVerdict(update);
  showFigures(update);
  showLinks(update);
  showDevices(update.status);
}

/** @param {number} load */
const toneOfLoad = (load) => (load >= 1 ? "critical" : load >= 0.9 ? "warning" : "");

/** @param {Status} status */
function showSummary({ nodes, protocol, slotNs, frameSlots, clock, devices }) {
  const emulated = devices.filter((device) => device.emulated).length;
  const parts = [
    `${format.count(nodes.length)} nodes`,
    protocol,
    `${format.seconds((slotNs * frameSlots) / 1e9)} frames`,
    clock === "manual" && "manual clock",
    emulated > 0 && (emulated === devices.length ? "emulated" : "partly emulated"),
  ];
  show("summary", parts.filter(Boolean).join(" · "));
}

/** @param {Update} update */
function showVerdict({ status, findings, load }) {
  const [title, tone] = !status.healthy ? ["Device down", "critical"] : findings.length > 0 ? ["Needs attention", "warning"] : ["Healthy", "good"];
  const calm = load.bottleneck
    ? `The busiest part is ${load.bottleneck}, at ${format.percent(Number(load.total))} of its capacity.`
    : "No pairs have been requested lately.";
  const lines = findings.length > 0 ? findings.map((finding) => finding.message) : [calm];
  const list = find("findings", HTMLElement);
  lines.forEach((line, index) => show(list.children[index] ?? list.appendChild(document.createElement("li")), line));
  [...list.children].slice(lines.length).forEach((item) => item.remove());
  find("verdict", HTMLElement).className = `card ${tone}`;
  show("verdict-title", title);
  document.title = `${title} · Quantum switch`;
}

/** @param {Update} update */
function showFigures({ status, trend, load }) {
  const [total, unserved] = [Number(load.total), status.requests.rejected + status.requests.expired];
  const tiles = {
    throughput: [trend.throughput === undefined ? "–" : `${format.amount(trend.throughput)}/s`, `${format.count(status.requests.delivered)} delivered`],
    backlog: [format.count(trend.backlog), unserved > 0 ? `${format.amount(unserved)} rejected or expired` : "pairs waiting"],
    latency: [format.roughSeconds(trend.latencyP50Seconds), `99% within ${format.roughSeconds(trend.latencyP99Seconds)}`],
    fidelity: [format.fidelity(trend.fidelityMean), `95% above ${format.roughFidelity(trend.fidelityP05)}`],
    load: [format.percent(total), load.bottleneck || "no requests", toneOfLoad(total)],
    late: [
      format.percent(trend.lateShare),
      `${format.amount(status.lateFrames)} of ${format.amount(status.frames)} in all`,
      (trend.lateShare ?? 0) > 0.01 ? "warning" : "",
    ],
  };
  for (const [id, [figure, note, tone = ""]] of Object.entries(tiles)) {
    show(id, figure, tone);
    show(`${id}-note`, note);
  }
}

/** @param {Update} update */
function showLinks({ links, load, q }) {
  const rows = links.map((link, index) => ({ ...link, load: Number(load.links[index]), trouble: 2 * Number(link.down) + Number(link.p.drifting) }));
  if (rows.length > UNSORTED_LINKS) {
    rows.sort((a, b) => b.trouble - a.trouble || b.load - a.load);
  }
  showRows(
    "links",
    rows.slice(0, LINK_ROWS).map(({ node, load, usedCells, cells, deadCells, p, down }) => [
      { text: node, title: node },
      { text: format.percent(load), share: Math.min(1, load), tone: toneOfLoad(load) },
      {
        text: `${format.percent(usedCells / cells)}${deadCells > 0 ? `, ${deadCells} dead` : ""}`,
        title: `${usedCells} of ${cells} cells in use`,
        tone: deadCells > 0 ? "warning" : "",
      },
      {
        text: down ? "■ down" : `${p.drifting ? "◆ " : ""}${format.chance(p.measured)}`,
        title: `${p.drifting ? "Drifting: calibrated" : "Calibrated"} as ${format.chance(p.calibrated)}`,
        tone: down ? "critical" : p.drifting ? "warning" : "",
      },
    ]),
  );

  const swaps = load.swaps === undefined ? "no swap limit" : `load ${format.percent(Number(load.swaps))}`;
  const chance = `q ${format.chance(q.measured)} (calibrated ${format.chance(q.calibrated)})`;
  show("bsm", `BSM unit: ${swaps}, ${q.drifting ? "drifting " : ""}${chance}`, q.drifting ? "warning" : "quiet");
}

/** @param {Status} status */
function showDevices({ devices }) {
  showRows(
    "devices",
    devices
      .toSorted((a, b) => Number(a.healthy) - Number(b.healthy))
      .map(({ role, name, address, healthy, error, retries, roundTripNs }) => [
        { text: role === "bsm" ? "BSM unit" : role, title: `${name} at ${address}` },
        healthy ? { text: "● up", tone: "good" } : { text: "■ down", tone: "critical", title: error },
        { text: healthy && roundTripNs > 0 ? format.seconds(roundTripNs / 1e9) : "–" },
        { text: format.count(retries) },
      ]),
  );
}
