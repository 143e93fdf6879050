"""Simulated BlueZ and BLE peripherals, for our own tests."""
