import joblib
import numpy as np
import pytest

import beam_utils as bu
from beam_utils.support import batches
from tests import systems


def normals(count, rng):
    return rng.standard_normal((count, 2))


def test_a_dask_cluster_and_processes_give_the_same_numbers():
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    shocks = systems.model().fit(["a - 0.5*b", "c - b + j*d"]).identify()
    alone = shocks.responses(6, 2500).upper
    with joblib.parallel_config(n_jobs=2):
        assert shocks.responses(6, 2500).upper.equals(alone)
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            assert shocks.responses(6, 2500).upper.equals(alone)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 1


def test_no_batch_is_larger_than_the_bound():
    sizes = batches.run_batches(
        lambda n, rng: np.full(n, n), 1000, 0, floats_per_draw=2**14, label=""
    )
    assert len(sizes) == 1000 and sizes.max() * 8 * 2**14 <= batches.BATCH_BYTES


def test_a_batch_that_returns_too_few_rows_is_refused():
    with pytest.raises(bu.InputError, match="9 rows for 10 draws"):
        bu.run_batches(lambda n, rng: np.zeros(n - 1), 10, 0, floats_per_draw=1, label="")


@pytest.mark.parametrize(("setting", "shown"), [("1", True), ("0", False)])
def test_long_work_shows_progress_unless_it_is_switched_off(monkeypatch, capsys, setting, shown):
    monkeypatch.setenv("BEAM_PROGRESS", setting)
    monkeypatch.setattr(batches, "SECONDS_BEFORE_PROGRESS", 0)
    batches.run_batches(normals, 10, 0, floats_per_draw=2, label="Working")
    assert ("Working" in capsys.readouterr().err) == shown
