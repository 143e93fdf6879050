"""``python -m sleepwarp_hil`` and ``sources.ROOT``; the work is in sleepwarp.firmware."""
