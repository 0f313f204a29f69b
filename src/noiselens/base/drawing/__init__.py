"""The look of the report's figures, and the parts that a stage hands to the page."""
