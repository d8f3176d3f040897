// A real Prometheus scrapes the service with the files in deploy/, and answers every query of the Grafana dashboard.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { EASY_PACE, eventually, ODD_NAMES, qswitch, start } from "./programs.mjs";

const [work] = process.argv.slice(2);
const nodes = [...ODD_NAMES, "carol"];
const service = await qswitch("serve", "--set", `switch.nodes=${JSON.stringify(nodes)}`, ...EASY_PACE);
const instance = new URL(service.http).host;

const configuration = readFileSync("deploy/prometheus.yml", "utf8");
writeFileSync(`${work}/prometheus.yml`, configuration.replace("127.0.0.1:5080", instance).replaceAll("interval: 5s", "interval: 1s"));
assert.ok(configuration.includes("127.0.0.1:5080"), "The configuration must name the default address.");
copyFileSync("deploy/alerts.yml", `${work}/alerts.yml`);
const prometheus = start("prometheus", [`--config.file=${work}/prometheus.yml`, `--storage.tsdb.path=${work}/data`, "--web.listen-address=127.0.0.1:0"]);
let log = "";
prometheus.stderr.on("data", (text) => (log += text));
const address = await eventually(async () => /Listening on.* address=(\S+)/.exec(log)?.[1] ?? assert.fail(log));

/**
 * @param {string} query
 * @returns {Promise<{metric: Record<string, string>, value: [number, string]}[]>} At least one series, each with a number.
 */
const ask = (query) =>
  eventually(async () => {
    const answer = await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json();
    assert.ok(answer.data?.result.length > 0 && answer.data.result.every(({ value }) => Number.isFinite(Number(value[1]))), `${query}: ${JSON.stringify(answer)}`);
    return answer.data.result;
  });

const { panels } = JSON.parse(readFileSync("deploy/grafana-dashboard.json", "utf8"));
const queries = panels.flatMap((panel) => panel.targets.map(({ expr }) => expr.replaceAll("$instance", instance).replaceAll("$__rate_interval", "1m")));
assert.ok(queries.length > 0);
for (const query of queries) {
  await ask(query);
}

// The rules' own tests make up their series, so they would not notice a metric that the service lacks.
const alerted = new Set(readFileSync("deploy/alerts.yml", "utf8").match(/qswitch_\w+/g));
for (const name of [...alerted, 'up{job="qswitch"} == 1']) {
  await ask(name);
}

assert.deepEqual((await ask("qswitch_link_heralds_total")).map(({ metric }) => metric.node).sort(), nodes.toSorted());
execFileSync("promtool", ["check", "metrics"], { input: await (await fetch(`${service.http}/metrics`)).text() });
console.log(`Prometheus has data for ${queries.length} Grafana queries and the alerts' ${alerted.size} metrics, and promtool passes the metrics.`);
process.exit();
