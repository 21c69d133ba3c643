"""``python -m labkit`` is the `labkit` command."""

import sys

from labkit.course.cli import main

sys.exit(main())
