"""Study files, published layouts, the feature cache, and work on many nights at once."""
