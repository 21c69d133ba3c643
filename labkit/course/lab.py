"""Getting ready for class: compiled kernels, and JupyterLab on the student's folder."""

import contextlib
import io
import json
import os
from pathlib import Path

import numpy as np

from labkit.core.errors import doubts_withheld
from labkit.io.files import write_bytes

OFFLINE = (
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LanguageServerManager.autodetect=False",
)
"""Options with which JupyterLab waits for no network."""


def compile_kernels() -> None:
    """Run every numba kernel once on a tiny survey, so that no lesson waits for the compiler."""
    from labkit import ert, modelling, reflection, refraction, sites, survey, vsp

    x = np.arange(0, 25.0)
    site = sites.RefractionTwin("warm-up", x, [3.0], [500.0, 2000.0], sources=x[:1], receivers=x[2::2])
    modelling.travel_times(site.section, 0.0)
    record = site.record()
    with doubts_withheld(), contextlib.redirect_stderr(io.StringIO()):  # a progress bar would time the compiler
        for precision in (np.float32, np.float64):
            traces = record.with_data(record.data.astype(precision))
            refraction.pick_first_breaks(traces)
            reflection.stack(reflection.nmo(traces.shifted(0.0001), 0.0, 500.0))
            reflection.residual_statics(traces, passes=1)
        reflection.semblance(record, [500.0])
        ert.invert(sites.ErtTwin("warm-up", 8, 1.0, ("clay", 10.0), []).measure("wenner"))
        sites.two_layer_cube([10], [(10, 0)], side=None, spacing=10, duration=0.01)
        modelling.acoustic(np.ones((2, 2)), 1, 1, (0, 0), [(1, 1)], frequency=0.1, duration=1, force=True)
        sites.storage_site()
        binned = survey.fold([[0, 1]], [[1, 0]], bin_size=1)
        binned.rose(), binned.spiders(True)
        vsp.median_separate(record, 0.0101)


def open_lab(folder: Path, first: str | None, browser: bool, port: int | None) -> None:
    """Serve `folder` to this machine alone, behind a token, until Ctrl+C. `first` is a notebook to open."""
    # Settings live with the lessons, so that no other Jupyter set-up here can switch the token off or swap the kernel.
    os.environ |= {"JUPYTER_CONFIG_DIR": str(folder / ".jupyter"), "JUPYTER_PREFER_ENV_PATH": "1"}
    if not os.environ.get("JUPYTER_TOKEN"):
        os.environ.pop("JUPYTER_TOKEN", None)
    if not (page := folder / ".jupyter" / "labconfig" / "page_config.json").exists():
        no_news = {"disabledExtensions": {"@jupyterlab/apputils-extension:announcements": True}}
        write_bytes(page, json.dumps(no_news).encode(), overwrite=False)
    from jupyterlab.labapp import LabApp

    arguments = ["--ip=127.0.0.1", f"--ServerApp.root_dir={folder}", *OFFLINE]
    arguments += [f"--LabApp.default_url=/lab/tree/{first}"] if first and browser else []
    arguments += [] if browser else ["--no-browser"]
    arguments += [] if port is None else [f"--port={port}"]
    arguments += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    LabApp.launch_instance(arguments)
