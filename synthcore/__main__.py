import sys

from synthcore.cli.main import main

sys.exit(main())
