// The parts of the control API's JSON that the page reads; protos/qswitch/control/v1 explains each field.
// A 64-bit number is a string there, and so are NaN and Infinity.

/**
 * @typedef {object} Update
 * @property {string} sequence
 * @property {Status} status
 * @property {Trend} trend
 * @property {Link[]} links
 * @property {Chance} q
 * @property {{total: number | string, links: (number | string)[], swaps?: number | string, bottleneck: string}} load
 * @property {{kind: string, message: string}[]} findings
 * @property {PairFigures} [pairs]
 * @property {Trend[]} history
 * @property {boolean} mayRequest
 */

/**
 * @typedef {object} Status
 * @property {boolean} healthy
 * @property {string} clock
 * @property {string[]} nodes
 * @property {string} protocol
 * @property {string} slotNs
 * @property {number} frameSlots
 * @property {string} frames
 * @property {string} lateFrames
 * @property {Record<"delivered" | "pending" | "rejected" | "expired", string>} requests
 * @property {Device[]} devices
 */

/**
 * @typedef {object} Device
 * @property {string} role
 * @property {string} name
 * @property {string} address
 * @property {boolean} emulated
 * @property {boolean} healthy
 * @property {string} error
 * @property {string} retries
 * @property {string} roundTripNs
 */

/**
 * @typedef {object} Trend
 * @property {string} time
 * @property {string} backlog
 * @property {number} [throughput]
 * @property {number} [arrivalRate]
 * @property {number} [lateShare]
 * @property {number} [latencyP50Seconds]
 * @property {number} [latencyP99Seconds]
 * @property {number} [fidelityMean]
 * @property {number} [fidelityP05]
 */

/** @typedef {{calibrated: number, measured?: number, drifting: boolean}} Chance */

/** @typedef {{node: string, cells: number, usedCells: number, deadCells: number, p: Chance, down: boolean}} Link */

/**
 * @typedef {object} PairFigures
 * @property {number} nodesPerRow
 * @property {number[]} throughput
 * @property {number[]} backlog
 * @property {(number | string)[]} latencyMeanSeconds
 * @property {(number | string)[]} fidelityMean
 */

/** @typedef {{requestId: string, nodeA: string, nodeB: string, count: number, delivered: number, state: string}} PairRequest */

export {};
