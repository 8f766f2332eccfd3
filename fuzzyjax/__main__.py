"""`python -m fuzzyjax` is the `fuzzyjax` command."""

import sys

from fuzzyjax.cli.main import main

sys.exit(main())
