# Prometheus alert rules, for a scrape job named batchline. Critical ones mean that the line will soon stop.
groups:
  - name: batchline-daemon
    rules:
      - alert: BatchlineDown
        expr: up{job="batchline"} == 0 or absent(up{job="batchline"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The daemon does not answer. See its log, and check the scraper's token.

      - alert: BatchlineTakesNoChanges
        expr: batchline_store_healthy == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The database takes no writes. The log says whether it is full, locked, moved or damaged.

      # An idle daemon confirms its plan once an interval, so its age stays below this.
      - alert: BatchlinePlanStale
        expr: batchline_plan_age_seconds > batchline_replan_interval_seconds + 120
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Re-plans have stopped succeeding, so new orders reach no station. See the log.

      - alert: BatchlineRestarting
        expr: changes(batchline_start_time_seconds[15m]) > 2
        labels: { severity: warning }
        annotations:
          summary: The daemon keeps restarting. See its log.

      - alert: BatchlinePlannerFault
        expr: increase(batchline_planner_faults_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: A re-plan failed. The last good plan stayed in force, or one was made afresh from the facts. Report the bug, with the log.

      - alert: BatchlineRequestsFailing
        expr: >-
          sum by (job, instance)
          (rate(batchline_requests_total{code=~"INTERNAL|UNAVAILABLE|RESOURCE_EXHAUSTED|413|5.."}[5m]))
          / sum by (job, instance) (rate(batchline_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over 5% of requests fail or hit a limit. The log has each one.

      - alert: BatchlineClockSetBack
        expr: increase(batchline_clock_setbacks_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: The system clock went back by over a minute. Check it, and any stops entered ahead of time.

  - name: batchline-plant
    rules:
      - alert: BatchlineNoStationWatching
        expr: >-
          sum by (job, instance) (batchline_watchers{method=~".*/WatchDispatch|GET /feeds/stations/.+"}) == 0
          and on (job, instance) batchline_orders{state="in-progress"} > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Work is under way, but no terminal is connected. Check the network on the floor.

      - alert: BatchlineFileRefused
        expr: batchline_last_file_refused == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The latest file in the watched folder was refused, so the order book is out of date. The board says why.

      - alert: BatchlineFolderAway
        expr: batchline_folder_away == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The watched folder cannot be read, so no file is imported. Check its share. The board gives the cause.

      - alert: BatchlineLinkAway
        expr: batchline_link_events_behind and batchline_link_away == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The link {{ $labels.link }} is away, and {{ $value }} events behind. The board gives the cause.

      - alert: BatchlineLinkBehind
        expr: batchline_link_events_behind > 5000 and batchline_link_away == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The link {{ $labels.link }} works, but is {{ $value }} events behind. Its receiver is too slow.

      - alert: BatchlineMessagesUnusable
        expr: >-
          increase(batchline_unusable_messages_total[15m]) > 0
          or (batchline_unusable_messages_total unless batchline_unusable_messages_total offset 15m)
        labels: { severity: warning }
        annotations:
          summary: A message from {{ $labels.station }} could not be used ({{ $labels.reason }}). Its terminal says why.

      - alert: BatchlineOrdersUnplanned
        expr: batchline_unplanned_orders > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Some orders cannot be planned. The board gives the reasons.

      - alert: BatchlineLoadAtRisk
        expr: batchline_loads_at_risk > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: An extruded load is to wait longer for its oven than its recipe allows.

      - alert: BatchlineOrdersLate
        expr: batchline_late_orders > 0
        for: 30m
        labels: { severity: info }
        annotations:
          summary: The plan misses some due times. The board lists the orders.
