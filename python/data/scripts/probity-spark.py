#!python
"""`probity-spark` under a name that spark-submit takes for Python."""

import sys

from probity_audit._command import main

sys.exit(main())
