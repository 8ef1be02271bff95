# docs/operations.md says what each alert means and what to do. The scrape job must be named lost-resolver.
#
# increase() sees only what happens between two samples. So it misses what a new process counted before its first
# scrape, and the first event of a series that appears later. An alert for which one event matters adds those:
#   - for a series that exists from the start, with `or COUNTER > 0 and on (job, instance) lost:new_process`;
#   - for a counter whose series appear with their first event, by a rule like lost:queries:recent.
groups:
  - name: lost-resolver
    rules:
      # A process that was not scraped five minutes ago, and is too young for its counters to hold old events.
      - record: lost:new_process
        expr: |
          time() - lost_process_start_time_seconds < 15 * 60
            unless lost_process_start_time_seconds == lost_process_start_time_seconds offset 5m

      # The series that rose in the last five minutes. A series with fewer samples than there were scrapes is new.
      - record: lost:queries:recent
        expr: |
          increase(lost_queries_total[5m]) > 0
            or lost_queries_total > 0 and on (job, instance) lost:new_process
            or lost_queries_total > 0
              and count_over_time(lost_queries_total[5m]) < on (job, instance) group_left sum_over_time(up[5m])

      - record: lost:shed:recent
        expr: |
          increase(lost_shed_total[5m]) > 0
            or lost_shed_total > 0 and on (job, instance) lost:new_process
            or lost_shed_total > 0
              and count_over_time(lost_shed_total[5m]) < on (job, instance) group_left sum_over_time(up[5m])

      - alert: LostNoResolver
        expr: absent(up{job="lost-resolver"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "No resolver can be scraped."

      - alert: LostCallsWithoutRoute
        expr: sum by (job, instance) (lost:queries:recent{emergency="true", served="failure"})
        labels: { severity: critical }
        annotations:
          summary: "Queries get no route from {{ $labels.instance }}."

      - alert: LostGuessedRoutes
        expr: sum by (job, instance) (lost:queries:recent{emergency="true", served=~"last-resort|nearby|fallback"})
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} gives default or last-resort routes."

      - alert: LostUpstreamDefaultRoutes
        expr: |
          increase(lost_upstream_default_mappings_total{emergency="true"}[5m]) > 0
            or lost_upstream_default_mappings_total{emergency="true"} > 0 and on (job, instance) lost:new_process
        labels: { severity: critical }
        annotations:
          summary: "Upstream gives default routes to callers of {{ $labels.instance }}."

      - alert: LostBoundaryContradicted
        expr: |
          increase(lost_cache_contradictions_total[5m]) > 0
            or lost_cache_contradictions_total > 0 and on (job, instance) lost:new_process
        labels: { severity: critical }
        annotations:
          summary: "Upstream contradicted an area that {{ $labels.instance }} had cached."

      - alert: LostResolverDown
        expr: up{job="lost-resolver"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      # Each change is a start. The first value is one more, if it lies within the half hour.
      - alert: LostRestarting
        expr: |
          changes(lost_process_start_time_seconds[30m])
            + (time() - min_over_time(lost_process_start_time_seconds[30m]) < bool 30 * 60) >= 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting."

      - alert: LostQueriesRefused
        expr: sum by (job, instance) (lost:queries:recent{served=~"refused|loop"})
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refuses queries."

      - alert: LostPlacesNotMapped
        expr: sum by (job, instance) (lost:queries:recent{emergency="true", outcome!~"ok|redirect", served=~"table|upstream|negative"})
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answers with errors such as notFound."

      - alert: LostStaleAnswers
        expr: sum by (job, instance) (increase(lost_queries_total{served="stale"}[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} serves expired mappings."

      - alert: LostUpstreamDown
        expr: lost_upstream_urls{state="down"} > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot reach a URL of {{ $labels.server }}."

      - alert: LostUpstreamFailing
        expr: |
          sum by (job, instance, server) (rate(lost_upstream_requests_total{result=~"failure|unusable|unreachable|timeout"}[5m]))
            / sum by (job, instance, server) (rate(lost_upstream_requests_total[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over a tenth of the requests from {{ $labels.instance }} to {{ $labels.server }} fail."

      - alert: LostDnsFailing
        expr: sum by (job, instance) (increase(lost_dns_lookups_total{result=~"failed|stale|none"}[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot look up LoST servers."

      - alert: LostTrialFailed
        expr: |
          increase(lost_cache_trials_total{verdict="failed"}[5m]) > 0
            or lost_cache_trials_total{verdict="failed"} > 0 and on (job, instance) lost:new_process
        labels: { severity: warning }
        annotations:
          summary: "A server sends {{ $labels.instance }} boundaries that claim too much."

      - alert: LostSlowAnswers
        expr: histogram_quantile(0.99, sum by (job, instance, le) (rate(lost_query_duration_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes over a second for one query in a hundred."

      - alert: LostBusy
        expr: rate(lost_process_cpu_seconds_total[5m]) > 0.7
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} uses most of its one core."

      - alert: LostUpstreamQueueFull
        expr: lost_upstream_in_flight / lost_upstream_in_flight_limit > 0.8
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is near limits.inFlight."

      - alert: LostShedding
        expr: sum by (job, instance) (lost:shed:recent{reason!="handshake"})
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} turns requests or connections away."

      - alert: LostHandshakesFailing
        expr: increase(lost_shed_total{reason="handshake"}[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "TLS handshakes with {{ $labels.instance }} keep failing."

      - alert: LostFileDescriptorsLow
        expr: lost_process_open_fds / lost_process_max_fds > 0.8
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is running out of file descriptors."

      - alert: LostRedisUnavailable
        expr: lost_redis_state{state="up"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot use Redis."

      - alert: LostFlushNotShared
        expr: lost_redis_unsent_flushes > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "A flush on {{ $labels.instance }} has not reached the other nodes."

      - alert: LostReloadFailed
        expr: lost_last_reload_successful == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused a reload."

      - alert: LostRestartPending
        expr: lost_restart_pending == 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has changes that need a restart."

      - alert: LostCertificateExpiring
        expr: lost_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.use }} certificate of {{ $labels.instance }}{{ with $labels.server }} for {{ . }}{{ end }} has less than 14 days left."

      - alert: LostSnapshotFailing
        expr: |
          increase(lost_snapshots_total{action="write", result="failed"}[15m]) > 0
            or lost_snapshots_total{action="write", result="failed"} > 0 and on (job, instance) lost:new_process
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot write its snapshot."

      - alert: LostLogLinesDropped
        expr: |
          increase(lost_log_dropped_lines_total[5m]) > 0
            or lost_log_dropped_lines_total > 0 and on (job, instance) lost:new_process
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} drops lines of its log."

      - alert: LostLogEventsLost
        expr: |
          increase(lost_log_events_total{result!="stored"}[5m]) > 0
            or lost_log_events_total{result!="stored"} > 0 and on (job, instance) lost:new_process
        labels: { severity: warning }
        annotations:
          summary: "Log events from {{ $labels.instance }} to {{ $labels.url }} were {{ $labels.result }}."

      - alert: LostLoggingServiceFailing
        expr: lost_logging_service_failing == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.url }} takes no log events from {{ $labels.instance }}."

      - alert: LostFault
        expr: |
          increase(lost_faults_total[5m]) > 0
            or lost_faults_total > 0 and on (job, instance) lost:new_process
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} met a bug in the resolver."

      # The gauge is 0 until the first success, so `for` is also the time that a new process gets.
      - alert: LostSyncPeerQuiet
        expr: time() - lost_sync_last_success_timestamp_seconds > 15 * 60
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is not in step with its sync peer {{ $labels.peer }}."

      - alert: LostPrefillBehind
        expr: lost_prefill_age_seconds > 2 * lost_prefill_interval_seconds
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Prefill on {{ $labels.instance }} has not completed a round in twice its interval."

      - alert: LostPrefillCoversLittle
        expr: lost_prefill_covered_ratio < 0.5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Prefill on {{ $labels.instance }} covers less than half of its {{ $labels.source }} for {{ $labels.service }}."
