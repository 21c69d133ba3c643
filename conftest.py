"""For the notebooks as well as the unit tests."""

import os

os.environ["TQDM_DISABLE"] = "1"  # a bar that appears only on a slow machine would count as changed output
