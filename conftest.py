"""Keep progress lines out of the outputs that nbval compares, however pytest is started."""

import os

os.environ["RUINLIB_PROGRESS"] = "0"
