"""TB Planner: the window and the command line."""
