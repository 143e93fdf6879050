"""The charts of the HTML reports."""
