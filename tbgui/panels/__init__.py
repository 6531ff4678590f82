"""The inputs, beside the views."""
