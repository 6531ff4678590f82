"""Texts that Qt and argparse show for us. Neither ships Indonesian, so they are in our catalogue too."""

from solver.text import later

QT_TEXTS = (
    # Buttons
    *(later("OK"), later("Cancel"), later("Save"), later("Discard"), later("Close"), later("Open")),
    *(later("&Yes"), later("&No"), later("Don't Save"), later("Close without Saving")),
    # The menu of a text field
    *(later("&Undo"), later("&Redo"), later("Cu&t"), later("&Copy"), later("&Paste"), later("Delete")),
    *(later("Select All"), later("Copy &Link Location")),
    # The menu of a scroll bar
    *(later("Scroll here"), later("Top"), later("Bottom"), later("Left edge"), later("Right edge")),
    *(later("Page up"), later("Page down"), later("Page left"), later("Page right")),
    *(later("Scroll up"), later("Scroll down"), later("Scroll left"), later("Scroll right")),
    *(later("Scroll Left"), later("Scroll Right")),
    # The file dialog, where the desktop has none of its own
    *(later("&Look in:"), later("File &name:"), later("Files of &type:"), later("Directory:"), later("Directories")),
    *(later("&Open"), later("&Save"), later("&Choose"), later("&Rename"), later("&Delete"), later("&New Folder")),
    *(later("Show &hidden files"), later("New Folder"), later("Create New Folder"), later("Parent Directory")),
    *(later("Back"), later("Forward"), later("List View"), later("Detail View"), later("Recent Places")),
    *(later("Computer"), later("My Computer"), later("Name"), later("Size"), later("Type"), later("Date Modified")),
    *(later("Folder"), later("File"), later("Drive"), later("Remove"), later("All Files (*)")),
    *(later("Sidebar"), later("Files"), later("Go back"), later("Go forward"), later("Go to the parent directory")),
    *(later("Create a New Folder"), later("Change to list view mode"), later("Change to detail view mode")),
    later("List of places and bookmarks"),
    later("%1 already exists.\nDo you want to replace it?"),
    later("%1\nFile not found.\nPlease verify the correct file name was given."),
    later("%1\nDirectory not found.\nPlease verify the correct directory name was given."),
    later("Are you sure you want to delete '%1'?"),
)

ARGPARSE_TEXTS = (
    *(later("usage: "), later("positional arguments"), later("options")),
    later("show this help message and exit"),
    later("show program's version number and exit"),
    later("%(prog)s: error: %(message)s\n"),
    later("argument %(argument_name)s: %(message)s"),
    later("the following arguments are required: %s"),
    later("unrecognized arguments: %s"),
    later("expected one argument"),
    later("expected at least one argument"),
    later("ignored explicit argument %r"),
    later("invalid %(type)s value: %(value)r"),
    later("invalid choice: %(value)r (choose from %(choices)s)"),
)
