# SPDX-License-Identifier: GPL-3.0-or-later
import signal

import pytest

# A shell's background jobs ignore Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cluster():
    """A scheduler on the loopback address, so far without workers."""
    distributed = pytest.importorskip("distributed", reason="Dask is optional")
    # LocalCluster would put each worker's HTTP port on every interface.
    private = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.SpecCluster(
        scheduler={"cls": distributed.Scheduler, "options": {**private, "port": 0}},
        worker={"cls": distributed.Nanny, "options": {**private, "nthreads": 1}},
    ) as made:
        yield made
