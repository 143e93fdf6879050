name: sleepwarp
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
samples:
  - samples
