# promtool test rules tests/alerts.yml
rule_files: [../deploy/alerts.yml]
tests:
  - name: an idle daemon with a long interval raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="batchline"}', values: 1x60 }
      - { series: batchline_store_healthy, values: 1x60 }
      - { series: batchline_plan_age_seconds, values: 0+60x60 }
      - { series: batchline_replan_interval_seconds, values: 3600x60 }
      - { series: batchline_start_time_seconds, values: 5x60 }
      - { series: batchline_planner_faults_total, values: 1x60 }
      - { series: batchline_clock_setbacks_total, values: 1x60 }
      - { series: 'batchline_requests_total{code="NOT_FOUND"}', values: 0+4x60 }
      - { series: 'batchline_watchers{method="GET /feeds/stations/{id}"}', values: 0x60 }
      - { series: 'batchline_orders{state="in-progress"}', values: 0x60 }
      - { series: batchline_unplanned_orders, values: 0x60 }
      - { series: batchline_loads_at_risk, values: 0x60 }
      - { series: batchline_late_orders, values: 0x60 }
      - { series: batchline_last_file_refused, values: 0x60 }
      - { series: batchline_folder_away, values: 0x60 }
      - { series: 'batchline_link_away{link="mqtt"}', values: 0x60 }
      - { series: 'batchline_link_events_behind{link="mqtt"}', values: 3x60 }
      - { series: 'batchline_unusable_messages_total{station="P8"}', values: 1x60 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 60m, exp_samples: [] }

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - { series: 'up{job="batchline"}', values: 0x60 }
      - { series: batchline_store_healthy, values: 0x60 }
      - { series: batchline_plan_age_seconds, values: 0+60x60 }
      - { series: batchline_replan_interval_seconds, values: 30x60 }
      - { series: batchline_start_time_seconds, values: 5+60x60 }
      - { series: batchline_planner_faults_total, values: 0x55 1x4 }
      - { series: batchline_clock_setbacks_total, values: 0x55 1x4 }
      - { series: 'batchline_requests_total{code="OK"}', values: 0+9x60 }
      - { series: 'batchline_requests_total{code="503"}', values: 0+1x60 }
      - { series: 'batchline_watchers{method="GET /feeds/stations/{id}"}', values: 0x60 }
      - { series: 'batchline_watchers{method="GET /feeds/board"}', values: 1x60 }
      - { series: 'batchline_orders{state="in-progress"}', values: 7x60 }
      - { series: batchline_unplanned_orders, values: 1x60 }
      - { series: batchline_loads_at_risk, values: 1x60 }
      - { series: batchline_late_orders, values: 1x60 }
      - { series: batchline_last_file_refused, values: 1x60 }
      - { series: batchline_folder_away, values: 1x60 }
      - { series: 'batchline_link_away{link="mqtt"}', values: 1x60 }
      - { series: 'batchline_link_events_behind{link="mqtt"}', values: 0x60 }
      - { series: 'batchline_link_away{link="webhook erp"}', values: 0x60 }
      - { series: 'batchline_link_events_behind{link="webhook erp"}', values: 9000x60 }
      - { series: 'batchline_unusable_messages_total{station="P8"}', values: _x55 1x4 }
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 60m
        exp_samples: [{ labels: "{}", value: 16 }]

  - name: calls and pages that hit a limit count as failing
    interval: 1m
    input_series:
      - { series: 'batchline_requests_total{instance="calls",code="RESOURCE_EXHAUSTED"}', values: 0+1x20 }
      - { series: 'batchline_requests_total{instance="pages",code="413"}', values: 0+1x20 }
    promql_expr_test:
      - expr: count(ALERTS{alertname="BatchlineRequestsFailing",alertstate="firing"})
        eval_time: 20m
        exp_samples: [{ labels: "{}", value: 2 }]
