import sys

from sleepwarp.cli.main import main

sys.exit(main())
