# Every server reports the same values for the database and for Kafka's lag, so those rules take the maximum.
groups:
  - name: comeback-servers
    rules:
      - alert: ComebackDown
        expr: up{job="comeback"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} can't be scraped."

      - alert: ComebackDatabaseDown
        expr: comeback_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} gets no answer from Postgres.'

  - name: comeback-kafka
    rules:
      - alert: ComebackKafkaConsumerStopped
        expr: comeback_kafka_consumer_state{state="RUNNING"} == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'The Kafka consumer of {{ $labels.instance }} is not running. Its log says why.'

      # A consumer that joins the group between its crashes is RUNNING at some scrapes.
      - alert: ComebackKafkaConsumerCrashing
        expr: increase(comeback_kafka_consumer_crashes_total[10m]) > 5
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The Kafka consumer of {{ $labels.instance }} keeps crashing. Its log says why.'

      - alert: ComebackKafkaDown
        expr: comeback_kafka_up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} can't read Kafka's offsets, so its lag is unknown."

      # The committed offset is short of where the partition ended 5 minutes ago. That suits a topic of any rate.
      - alert: ComebackKafkaConsumerBehind
        expr: >
          max by (job, topic, partition) (comeback_kafka_end_offset - comeback_kafka_lag_records)
            < max by (job, topic, partition) (comeback_kafka_end_offset offset 5m)
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: 'Records of {{ $labels.topic }}/{{ $labels.partition }} have waited over 5 minutes.'

  - name: comeback-jobs
    rules:
      - alert: ComebackRefreshBehind
        expr: max by (job, game) (comeback_refresh_lag_seconds) > 180
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Retention, KPIs and labels of {{ $labels.game }} are over 3 minutes stale.'

      - alert: ComebackScheduleMissed
        expr: max by (job, game, name) (comeback_schedule_overdue_seconds) > 300
        labels: { severity: warning }
        annotations:
          summary:
            'The scheduled {{ $labels.name }} of {{ $labels.game }} was not queued. Is a worker running?'

      - alert: ComebackScheduleFailed
        expr: max by (job, game, name) (comeback_schedule_failed) == 1
        labels: { severity: warning }
        annotations:
          summary: 'The latest scheduled {{ $labels.name }} of {{ $labels.game }} failed.'

      - alert: ComebackJobFailed
        expr: max by (job, name) (comeback_jobs{status="FAILED"}) > 0
        labels: { severity: info }
        annotations:
          summary: 'A job named {{ $labels.name }} failed in the last hour. Game.jobs has its error.'

      - alert: ComebackJobWaiting
        expr: max by (job, name) (comeback_job_wait_seconds) > 3600
        labels: { severity: warning }
        annotations:
          summary: 'A job named {{ $labels.name }} has been queued for over an hour.'
