# Scrapes "qswitch serve" on this machine:  prometheus --config.file deploy/prometheus.yml
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  # The alert for a service that is gone looks for this job's name.
  - job_name: qswitch
    static_configs:
      - targets: ["127.0.0.1:5080"]
    # For a service with TLS and tokens, give Prometheus a viewer's token:
    # scheme: https
    # tls_config:
    #   ca_file: ca.pem
    # authorization:
    #   credentials_file: viewer.token
