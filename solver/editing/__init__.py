"""What an editor needs that has nothing to do with a screen."""
