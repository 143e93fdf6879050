sample:
  name: sleepwarp band
  description: Runs the self-test, and records a night from the test vectors
tests:
  sample.sleepwarp.band:
    filter: dt_nodelabel_enabled("storage_partition")
    integration_platforms:
      - native_sim
    harness: console
    harness_config:
      type: multi_line
      regex:
        - "self-test passed"
        - "the night is over"
