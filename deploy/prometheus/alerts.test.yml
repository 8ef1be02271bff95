# promtool test rules deploy/prometheus/alerts.test.yml
# In each case the trouble starts at minute 10. No alert fires before it, and only the one named after it.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: LostNoResolver
    interval: 1m
    input_series:
      - { series: 'up{job="lost-resolver",instance="a"}', values: 1x9 stale }
    promql_expr_test:
      - &quiet { expr: ALERTS, eval_time: 9m, exp_samples: [] }
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: [{ labels: '{alertname="LostNoResolver"}', value: 1 }]

  - name: LostCallsWithoutRoute
    interval: 1m
    input_series:
      - &up { series: 'up{job="lost-resolver",instance="a"}', values: 1x60 }
      - series: 'lost_queries_total{type="findService",emergency="true",outcome="serverTimeout",served="failure",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostCallsWithoutRoute"}', value: 1 }]

  - name: LostGuessedRoutes
    interval: 1m
    input_series:
      - *up
      - series: 'lost_queries_total{type="findService",emergency="true",outcome="ok",served="fallback",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostGuessedRoutes"}', value: 1 }]

  - name: LostUpstreamDefaultRoutes
    interval: 1m
    input_series:
      - *up
      - series: 'lost_upstream_default_mappings_total{emergency="false",job="lost-resolver",instance="a"}'
        values: 0+1x60
      - series: 'lost_upstream_default_mappings_total{emergency="true",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostUpstreamDefaultRoutes"}', value: 1 }]

  - name: LostBoundaryContradicted
    interval: 1m
    input_series:
      - *up
      - series: 'lost_cache_contradictions_total{job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostBoundaryContradicted"}', value: 1 }]

  - name: LostResolverDown
    interval: 1m
    input_series:
      - *up
      - series: 'up{job="lost-resolver",instance="b"}'
        values: 1x9 0x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostResolverDown"}', value: 1 }]

  - name: LostRestarting
    interval: 1m
    input_series:
      - *up
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="a"}'
        values: -86400x9 600 660 720x40
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostRestarting"}', value: 1 }]

  - name: LostQueriesRefused
    interval: 1m
    input_series:
      - *up
      - series: 'lost_queries_total{type="unreadable",outcome="forbidden",served="refused",job="lost-resolver",instance="a"}'
        values: _x10 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostQueriesRefused"}', value: 1 }]

  - name: LostPlacesNotMapped
    interval: 1m
    input_series:
      - *up
      - series: 'lost_queries_total{type="findService",emergency="true",outcome="notFound",served="upstream",job="lost-resolver",instance="a"}'
        values: _x10 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostPlacesNotMapped"}', value: 1 }]

  - name: LostStaleAnswers
    interval: 1m
    input_series:
      - *up
      - series: 'lost_queries_total{type="findService",emergency="true",outcome="ok",served="stale",job="lost-resolver",instance="a"}'
        values: 0x9 60+60x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 17m
        exp_samples: [{ labels: '{alertname="LostStaleAnswers"}', value: 1 }]

  - name: LostUpstreamDown
    interval: 1m
    input_series:
      - *up
      - series: 'lost_upstream_urls{server="guide.example",state="down",job="lost-resolver",instance="a"}'
        values: _x10 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostUpstreamDown"}', value: 1 }]

  - name: LostUpstreamFailing
    interval: 1m
    input_series:
      - *up
      - series: 'lost_upstream_requests_total{server="guide.example",result="ok",job="lost-resolver",instance="a"}'
        values: 0+300x60
      - series: 'lost_upstream_requests_total{server="guide.example",result="unusable",job="lost-resolver",instance="a"}'
        values: 0x9 60+60x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 26m
        exp_samples: [{ labels: '{alertname="LostUpstreamFailing"}', value: 1 }]

  - name: LostDnsFailing
    interval: 1m
    input_series:
      - *up
      - series: 'lost_dns_lookups_total{result="stale",job="lost-resolver",instance="a"}'
        values: 0x9 60+60x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 17m
        exp_samples: [{ labels: '{alertname="LostDnsFailing"}', value: 1 }]

  - name: LostTrialFailed
    interval: 1m
    input_series:
      - *up
      - series: 'lost_cache_trials_total{verdict="failed",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostTrialFailed"}', value: 1 }]

  - name: LostSlowAnswers
    interval: 1m
    input_series:
      - *up
      - series: 'lost_query_duration_seconds_bucket{le="1",job="lost-resolver",instance="a"}'
        values: 0+600x9 5940+540x50
      - series: 'lost_query_duration_seconds_bucket{le="2",job="lost-resolver",instance="a"}'
        values: 0+600x60
      - series: 'lost_query_duration_seconds_bucket{le="+Inf",job="lost-resolver",instance="a"}'
        values: 0+600x60
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 23m
        exp_samples: [{ labels: '{alertname="LostSlowAnswers"}', value: 1 }]

  - name: LostBusy
    interval: 1m
    input_series:
      - *up
      - series: 'lost_process_cpu_seconds_total{job="lost-resolver",instance="a"}'
        values: 0+6x9 108+54x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 26m
        exp_samples: [{ labels: '{alertname="LostBusy"}', value: 1 }]

  - name: LostUpstreamQueueFull
    interval: 1m
    input_series:
      - *up
      - series: 'lost_upstream_in_flight{job="lost-resolver",instance="a"}'
        values: 5x9 900x50
      - series: 'lost_upstream_in_flight_limit{job="lost-resolver",instance="a"}'
        values: 1000x60
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 12m
        exp_samples: [{ labels: '{alertname="LostUpstreamQueueFull"}', value: 1 }]

  - name: LostShedding
    interval: 1m
    input_series:
      - *up
      - series: 'lost_shed_total{reason="connections",job="lost-resolver",instance="a"}'
        values: _x10 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostShedding"}', value: 1 }]

  - name: LostHandshakesFailing
    interval: 1m
    input_series:
      - *up
      - series: 'lost_shed_total{reason="handshake",job="lost-resolver",instance="a"}'
        values: 0x9 60+60x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 22m
        exp_samples: [{ labels: '{alertname="LostHandshakesFailing"}', value: 1 }]

  - name: LostFileDescriptorsLow
    interval: 1m
    input_series:
      - *up
      - series: 'lost_process_open_fds{job="lost-resolver",instance="a"}'
        values: 30x9 900x50
      - series: 'lost_process_max_fds{job="lost-resolver",instance="a"}'
        values: 1024x60
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostFileDescriptorsLow"}', value: 1 }]

  - name: LostRedisUnavailable
    interval: 1m
    input_series:
      - *up
      - series: 'lost_redis_state{state="up",job="lost-resolver",instance="a"}'
        values: 1x9 0x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostRedisUnavailable"}', value: 1 }]

  - name: LostFlushNotShared
    interval: 1m
    input_series:
      - *up
      - series: 'lost_redis_unsent_flushes{job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 12m
        exp_samples: [{ labels: '{alertname="LostFlushNotShared"}', value: 1 }]

  - name: LostReloadFailed
    interval: 1m
    input_series:
      - *up
      - series: 'lost_last_reload_successful{job="lost-resolver",instance="a"}'
        values: 1x9 0x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 12m
        exp_samples: [{ labels: '{alertname="LostReloadFailed"}', value: 1 }]

  - name: LostRestartPending
    interval: 1m
    input_series:
      - *up
      - series: 'lost_restart_pending{job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 41m
        exp_samples: [{ labels: '{alertname="LostRestartPending"}', value: 1 }]

  - name: LostCertificateExpiring
    interval: 1m
    input_series:
      - *up
      - series: 'lost_certificate_expiry_timestamp_seconds{use="server",job="lost-resolver",instance="a"}'
        values: 1210200x60
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostCertificateExpiring"}', value: 1 }]

  - name: LostSnapshotFailing
    interval: 1m
    input_series:
      - *up
      - series: 'lost_snapshots_total{action="write",result="failed",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostSnapshotFailing"}', value: 1 }]

  - name: LostLogLinesDropped
    interval: 1m
    input_series:
      - *up
      - series: 'lost_log_dropped_lines_total{job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostLogLinesDropped"}', value: 1 }]

  - name: LostLogEventsLost
    interval: 1m
    input_series:
      - *up
      - series: 'lost_log_events_total{url="https://log.example/",result="stored",job="lost-resolver",instance="a"}'
        values: 0+60x60
      - series: 'lost_log_events_total{url="https://log.example/",result="refused",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostLogEventsLost"}', value: 1 }]

  - name: LostLoggingServiceFailing
    interval: 1m
    input_series:
      - *up
      - series: 'lost_logging_service_failing{url="https://log.example/",job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 13m
        exp_samples: [{ labels: '{alertname="LostLoggingServiceFailing"}', value: 1 }]

  - name: LostFault
    interval: 1m
    input_series:
      - *up
      - series: 'lost_faults_total{job="lost-resolver",instance="a"}'
        values: 0x9 1x50
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="LostFault"}', value: 1 }]

  - name: an old failure raises nothing, whether Prometheus has just met the node or has long known it
    interval: 1m
    input_series:
      - *up
      - series: 'lost_queries_total{type="findService",emergency="true",outcome="loop",served="failure",job="lost-resolver",instance="a"}'
        values: 7x60
    promql_expr_test:
      - { expr: ALERTS, eval_time: 2m, exp_samples: [] }
      - *quiet

  - name: what a new node counted before its first scrape fires at once, and ends
    interval: 1m
    input_series:
      - series: 'up{job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="a"}'
        values: _x10 570x50
      - series: 'lost_queries_total{emergency="true",outcome="serverError",served="failure",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_queries_total{emergency="true",outcome="ok",served="fallback",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_queries_total{served="refused",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_queries_total{emergency="true",outcome="notFound",served="upstream",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_shed_total{reason="connections",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_cache_contradictions_total{job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_cache_trials_total{verdict="failed",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_snapshots_total{action="write",result="failed",job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_log_dropped_lines_total{job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_faults_total{job="lost-resolver",instance="a"}'
        values: _x10 1x50
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="LostCallsWithoutRoute"}', value: 1 }
          - { labels: '{alertname="LostGuessedRoutes"}', value: 1 }
          - { labels: '{alertname="LostQueriesRefused"}', value: 1 }
          - { labels: '{alertname="LostPlacesNotMapped"}', value: 1 }
          - { labels: '{alertname="LostShedding"}', value: 1 }
          - { labels: '{alertname="LostBoundaryContradicted"}', value: 1 }
          - { labels: '{alertname="LostTrialFailed"}', value: 1 }
          - { labels: '{alertname="LostSnapshotFailing"}', value: 1 }
          - { labels: '{alertname="LostLogLinesDropped"}', value: 1 }
          - { labels: '{alertname="LostFault"}', value: 1 }
      - { expr: *firing, eval_time: 16m, exp_samples: [] }

  - name: a node that Prometheus has just met fires on a series that rises from 0, and on one that appears
    interval: 1m
    input_series:
      - series: 'up{job="lost-resolver",instance="a"}'
        values: _x10 1x50
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="a"}'
        values: _x10 -86400x50
      - series: 'lost_queries_total{emergency="true",outcome="serverError",served="failure",job="lost-resolver",instance="a"}'
        values: _x10 0 1x50
      - series: 'lost_queries_total{emergency="true",outcome="ok",served="fallback",job="lost-resolver",instance="a"}'
        values: _x11 1x50
      - series: 'lost_queries_total{served="refused",job="lost-resolver",instance="a"}'
        values: _x10 7x50
      - series: 'lost_shed_total{reason="connections",job="lost-resolver",instance="a"}'
        values: _x11 1x50
    promql_expr_test:
      - { expr: *firing, eval_time: 10m, exp_samples: [] }
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - { labels: '{alertname="LostCallsWithoutRoute"}', value: 1 }
          - { labels: '{alertname="LostGuessedRoutes"}', value: 1 }
          - { labels: '{alertname="LostShedding"}', value: 1 }
      - { expr: *firing, eval_time: 17m, exp_samples: [] }

  - name: a restarted node fires although its counter is back where it was
    interval: 1m
    input_series:
      - *up
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="a"}'
        values: -86400x9 570x50
      - series: 'lost_queries_total{emergency="true",outcome="serverError",served="failure",job="lost-resolver",instance="a"}'
        values: 1x60
    promql_expr_test:
      - *quiet
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - { labels: '{alertname="LostCallsWithoutRoute"}', value: 1 }

  - name: three starts in half an hour fire on a new node, and two do not on an old one
    interval: 1m
    input_series:
      - *up
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="a"}'
        values: _x10 570 630 690x40
      - series: 'lost_process_start_time_seconds{job="lost-resolver",instance="b"}'
        values: -86400x9 570 630x40
    promql_expr_test:
      - { expr: *firing, eval_time: 11m, exp_samples: [] }
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - { labels: '{alertname="LostRestarting"}', value: 1 }
      - { expr: *firing, eval_time: 41m, exp_samples: [] }

  - name: LostSyncPeerQuiet
    interval: 1m
    input_series:
      - *up
      - series: 'lost_sync_last_success_timestamp_seconds{peer="sound",job="lost-resolver",instance="a"}'
        values: 0+60x60
      - series: 'lost_sync_last_success_timestamp_seconds{peer="stopped",job="lost-resolver",instance="a"}'
        values: 0+60x9 600x50
      # A node that starts at minute 20 and never reaches its peer.
      - series: 'lost_sync_last_success_timestamp_seconds{peer="never",job="lost-resolver",instance="b"}'
        values: _x20 0x40
    promql_expr_test:
      - *quiet
      - { expr: *firing, eval_time: 34m, exp_samples: [] }
      - expr: count by (alertname, peer) (ALERTS{alertstate="firing"})
        eval_time: 41m
        exp_samples:
          - { labels: '{alertname="LostSyncPeerQuiet",peer="stopped"}', value: 1 }
          - { labels: '{alertname="LostSyncPeerQuiet",peer="never"}', value: 1 }

  - name: LostPrefillBehind
    interval: 1m
    input_series:
      - *up
      - series: 'lost_prefill_age_seconds{job="lost-resolver",instance="a"}'
        values: 0+60x60
      - series: 'lost_prefill_interval_seconds{job="lost-resolver",instance="a"}'
        values: 300x60
    promql_expr_test:
      - { expr: *firing, eval_time: 24m, exp_samples: [] }
      - expr: *firing
        eval_time: 28m
        exp_samples:
          - { labels: '{alertname="LostPrefillBehind"}', value: 1 }

  - name: LostPrefillCoversLittle
    interval: 1m
    input_series:
      - *up
      - series: 'lost_prefill_covered_ratio{source="region",service="urn:service:sos",job="lost-resolver",instance="a"}'
        values: 0.9x9 0.1x50
    promql_expr_test:
      - { expr: *firing, eval_time: 23m, exp_samples: [] }
      - expr: *firing
        eval_time: 27m
        exp_samples:
          - { labels: '{alertname="LostPrefillCoversLittle"}', value: 1 }
