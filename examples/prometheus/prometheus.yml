global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: comeback
    authorization:
      credentials_file: comeback.key
    # List every server, and not their load balancer.
    static_configs:
      - targets: ['127.0.0.1:4000']
