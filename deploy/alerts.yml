groups:
  - name: qswitch
    rules:
      - alert: QSwitchServiceDown
        expr: up{job="qswitch"} == 0
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: "The control service at {{ $labels.instance }} does not answer."

      - alert: QSwitchDeviceDown
        expr: qswitch_device_up == 0
        for: 15s
        labels:
          severity: critical
        annotations:
          summary: "The {{ $labels.role }} at {{ $labels.address }} is down, so no pairs are delivered."

      - alert: QSwitchLateFrames
        expr: rate(qswitch_frames_late_total[1m]) / rate(qswitch_frames_total[1m]) > 0.01
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the frames are late. Raise switch.lead or switch.frame, or free the machine."

      # The least backlog of the last minute is compared with the greatest of a minute five minutes ago, so that
      # one large request, or a queue that only swings, does not count as growth.
      - alert: QSwitchBacklogGrowing
        expr: min_over_time(qswitch_backlog[1m]) > max_over_time(qswitch_backlog[1m] offset 5m) + 100 and deriv(qswitch_backlog[1m]) > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "The backlog keeps growing: {{ $value }} pairs or more are waiting."

      - alert: QSwitchRejectingRequests
        expr: rate(qswitch_requests_total{outcome="rejected"}[1m]) > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "The queue is full, and requests are rejected."

      - alert: QSwitchLinkDrift
        expr: qswitch_link_drifting == 1
        for: 30s
        labels:
          severity: warning
        annotations:
          summary: "The p of the link to {{ $labels.node }} has left its calibration."

      - alert: QSwitchBsmDrift
        expr: qswitch_bsm_drifting == 1
        for: 30s
        labels:
          severity: warning
        annotations:
          summary: "The q of the BSM unit has left its calibration."
