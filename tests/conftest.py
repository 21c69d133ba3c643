import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

import labkit as lk

mpl.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def quarry():
    return lk.sites.quarry()


@pytest.fixture(scope="session")
def quarry_line():
    return lk.io.read_line(lk.data_path("quarry"))
