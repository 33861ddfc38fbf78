import sys

from mcv.cli import main

sys.exit(main())
