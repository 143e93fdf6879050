"""The link protocol (docs/link.md), over serial or BLE."""
