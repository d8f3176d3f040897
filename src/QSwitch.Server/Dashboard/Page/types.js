// The parts of the control API's JSON that the page reads; protos/qswitch/control/v1 explains each field.
// NaN and Infinity are strings there.

/**
 * @typedef {object} Update
 * @property {number} sequence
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
 * @property {number} slotNs
 * @property {number} frameSlots
 * @property {number} frames
 * @property {number} lateFrames
 * @property {Record<"delivered" | "pending" | "rejected" | "expired", number>} requests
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
 * @property {number} retries
 * @property {number} roundTripNs
 */

/**
 * @typedef {object} Trend
 * @property {string} time
 * @property {number} backlog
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
