# Run with `promtool test rules alerts.test.yml`. Series have a value each minute, from minute 0.
rule_files: [alerts.yml]

tests:
  - name: a healthy server with a busy topic, a rebalance and one crash raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="comeback"}', values: 1x30 }
      - { series: comeback_database_up, values: 1x10 0 1x20 }
      - { series: comeback_kafka_up, values: 1x30 }
      - { series: 'comeback_kafka_consumer_state{state="RUNNING"}', values: 1x9 0 0 1x20 }
      - { series: 'comeback_kafka_consumer_state{state="CRASHED"}', values: 0x30 }
      - { series: comeback_kafka_consumer_crashes_total, values: 0x9 1x20 }
      - { series: 'comeback_kafka_end_offset{topic="busy"}', values: 100000+100000x30 }
      - { series: 'comeback_kafka_lag_records{topic="busy"}', values: 50000x30 }
      - { series: 'comeback_kafka_end_offset{topic="idle"}', values: 7x30 }
      - { series: 'comeback_kafka_lag_records{topic="idle"}', values: 0x30 }
      - { series: comeback_refresh_lag_seconds, values: 60x30 }
      - { series: comeback_schedule_overdue_seconds, values: 60x30 }
      - { series: comeback_schedule_failed, values: 0x30 }
      - { series: 'comeback_jobs{status="RUNNING"}', values: 1x30 }
      - { series: comeback_job_wait_seconds, values: 600x30 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[30m])', eval_time: 30m, exp_samples: [] }

  - name: outages
    interval: 1m
    input_series:
      - { series: 'up{job="comeback", instance="a"}', values: 1 0x10 }
      - { series: 'comeback_database_up{instance="b"}', values: 1 0x10 }
      - { series: 'comeback_kafka_up{instance="b"}', values: 1 0x10 }
      - { series: 'comeback_kafka_consumer_state{instance="b", state="RUNNING"}', values: 1 0x10 }
      - { series: 'comeback_kafka_consumer_crashes_total{instance="b"}', values: 0+10x10 }
    alert_rule_test:
      - alertname: ComebackDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, job: comeback, instance: a }
            exp_annotations: { summary: "a can't be scraped." }
      - alertname: ComebackDatabaseDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, instance: b }
            exp_annotations: { summary: b gets no answer from Postgres. }
      - alertname: ComebackKafkaDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: b }
            exp_annotations: { summary: "b can't read Kafka's offsets, so its lag is unknown." }
      - { alertname: ComebackKafkaConsumerStopped, eval_time: 5m, exp_alerts: [] }
      - alertname: ComebackKafkaConsumerStopped
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: b, state: RUNNING }
            exp_annotations: { summary: The Kafka consumer of b is not running. Its log says why. }
      - alertname: ComebackKafkaConsumerCrashing
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: b }
            exp_annotations: { summary: The Kafka consumer of b keeps crashing. Its log says why. }

  - name: one record waits from minute 10 to 20, and two servers see it
    interval: 1m
    input_series:
      - { series: 'comeback_kafka_end_offset{instance="a", topic="t", partition="0"}', values: 7x9 8x20 }
      - { series: 'comeback_kafka_end_offset{instance="b", topic="t", partition="0"}', values: 7x9 8x20 }
      - { series: 'comeback_kafka_lag_records{instance="a", topic="t", partition="0"}', values: 0x9 1x9 0x9 }
      - { series: 'comeback_kafka_lag_records{instance="b", topic="t", partition="0"}', values: 0x9 1x9 0x9 }
    alert_rule_test:
      - { alertname: ComebackKafkaConsumerBehind, eval_time: 16m, exp_alerts: [] }
      - alertname: ComebackKafkaConsumerBehind
        eval_time: 17m
        exp_alerts:
          - exp_labels: { severity: warning, topic: t, partition: '0' }
            exp_annotations: { summary: Records of t/0 have waited over 5 minutes. }
      - { alertname: ComebackKafkaConsumerBehind, eval_time: 20m, exp_alerts: [] }

  - name: no worker runs, and an export has failed
    interval: 1m
    input_series:
      - { series: 'comeback_refresh_lag_seconds{instance="a", game="g"}', values: 0+60x70 }
      - { series: 'comeback_refresh_lag_seconds{instance="b", game="g"}', values: 0+60x70 }
      - { series: 'comeback_schedule_overdue_seconds{game="g", name="export"}', values: 0+60x70 }
      - { series: 'comeback_schedule_failed{game="g", name="export"}', values: 1x70 }
      - { series: 'comeback_jobs{name="export", status="FAILED"}', values: 1x59 stale }
      - { series: 'comeback_job_wait_seconds{name="export"}', values: 0+60x70 }
    alert_rule_test:
      - { alertname: ComebackRefreshBehind, eval_time: 8m, exp_alerts: [] }
      - alertname: ComebackRefreshBehind
        eval_time: 9m
        exp_alerts:
          - exp_labels: { severity: warning, game: g }
            exp_annotations: { summary: 'Retention, KPIs and labels of g are over 3 minutes stale.' }
      - alertname: ComebackScheduleMissed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, game: g, name: export }
            exp_annotations: { summary: 'The scheduled export of g was not queued. Is a worker running?' }
      - alertname: ComebackScheduleFailed
        eval_time: 70m
        exp_alerts:
          - exp_labels: { severity: warning, game: g, name: export }
            exp_annotations: { summary: The latest scheduled export of g failed. }
      - alertname: ComebackJobFailed
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: info, name: export }
            exp_annotations: { summary: A job named export failed in the last hour. Game.jobs has its error. }
      - alertname: ComebackJobWaiting
        eval_time: 61m
        exp_alerts:
          - exp_labels: { severity: warning, name: export }
            exp_annotations: { summary: A job named export has been queued for over an hour. }
