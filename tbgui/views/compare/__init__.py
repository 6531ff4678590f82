"""The comparison tab: which strategy is worth its cost."""
