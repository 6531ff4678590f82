"""The model tab: writing a model of one's own."""
