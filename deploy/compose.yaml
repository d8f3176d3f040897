# The service, the emulator, Prometheus and Grafana:  docker compose -f deploy/compose.yaml up --build
# Nothing here has TLS or credentials, so the ports are published on this machine's loopback only.
name: qswitch

services:
  emulator:
    build: ..
    command: [emulate, examples/live.yaml, --listen, "0.0.0.0:50051", --insecure]
    restart: unless-stopped

  switch:
    build: ..
    command: [serve, examples/live.yaml, --hardware, "http://emulator:50051", --listen, "0.0.0.0:5050", --http, "0.0.0.0:5080", --insecure]
    depends_on: [emulator]
    ports: ["127.0.0.1:5050:5050", "127.0.0.1:5080:5080"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    configs:
      - {source: prometheus, target: /etc/prometheus/prometheus.yml}
    volumes: ["./alerts.yml:/etc/prometheus/alerts.yml:ro"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/qswitch.json
    configs:
      - {source: datasource, target: /etc/grafana/provisioning/datasources/prometheus.yml}
    volumes: ["./grafana-dashboard.json:/etc/grafana/qswitch.json:ro"]
    ports: ["127.0.0.1:3000:3000"]

configs:
  prometheus:
    content: |
      global: {scrape_interval: 5s, evaluation_interval: 5s}
      rule_files: [alerts.yml]
      scrape_configs:
        - job_name: qswitch
          static_configs: [{targets: ["switch:5080"]}]
  datasource:
    content: |
      apiVersion: 1
      datasources:
        - {name: Prometheus, type: prometheus, url: "http://prometheus:9090", isDefault: true}
