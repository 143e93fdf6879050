"""Reference hypnograms, in the formats that sleep labs and data sets use."""
