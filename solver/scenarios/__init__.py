"""A model with the values, horizon and strategies of one study."""
