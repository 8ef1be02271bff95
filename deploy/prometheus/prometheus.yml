global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: lost-resolver
    # The admin ports, here those of docker-compose.yml.
    static_configs:
      - targets: [resolver-a:8081, resolver-b:8081]
