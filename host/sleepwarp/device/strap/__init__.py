"""Recording from a standard BLE heart-rate strap."""
