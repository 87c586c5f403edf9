import sys

from inflation_risk.cli import main

sys.exit(main())
