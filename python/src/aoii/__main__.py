"""`python -m aoii`, for where pip's scripts are not on the PATH."""
import sys

from aoii_launcher import main

sys.exit(main())
