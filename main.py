import sys

from tbgui.launch import main

if __name__ == "__main__":
    sys.exit(main())
