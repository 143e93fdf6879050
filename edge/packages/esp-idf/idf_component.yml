version: "@VERSION@"
description: Sleep staging on a wearable, in fixed point. Not a medical device.
license: MIT
tags:
  - sleep
  - wearable
dependencies:
  idf: ">=5.1"
