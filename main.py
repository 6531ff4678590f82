import sys

from tbgui.cli import main

if __name__ == "__main__":
    sys.exit(main())
