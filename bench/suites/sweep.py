"""A sweep on a Dask cluster that loses a worker, and then its driver."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import distributed

import unknit
from bench.check import require
from bench.harness import Context, Row, timed
from bench.suites.corehd import TABLE_II

SEEDS = 10


def sweep(_: Context) -> Iterator[Row]:
    """CoreHD's Table II on two Dask workers, with a worker and the driver killed on the way"""
    published = {
        str(unknit.Recipe(model, 10**5, degree, seed="each")): share
        for model, column in TABLE_II.items()
        for degree, share in column.items()
    }
    runs = SEEDS * len(published)
    alone, serial = timed(lambda: unknit.compare(list(published), methods=["corehd"], seeds=SEEDS))
    with (
        tempfile.TemporaryDirectory() as folder,
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        path = Path(folder) / "runs.jsonl"
        command = [
            sys.executable,
            "-m",
            "unknit",
            "compare",
            *published,
            "--methods=corehd",
            "--json",
        ]
        command += [
            f"--seeds={SEEDS}",
            f"--checkpoint={path}",
            f"--scheduler={cluster.scheduler_address}",
        ]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as driver:
            for lines, victim in (
                (runs // 4, cluster.workers[0].process.process),
                (runs // 2, driver),
            ):
                while not path.exists() or path.read_bytes().count(b"\n") < lines:
                    require(driver.poll() is None, "the driver ended early")
                    time.sleep(0.05)
                victim.kill()
        before = path.read_bytes().count(b"\n") - 1
        trials = json.loads(subprocess.check_output(command))["trials"]
        seconds = time.perf_counter() - began
        saved = [json.loads(line)["run"] for line in path.read_text().splitlines()[1:]]
    require(sorted(saved) == list(range(runs)), "a run was lost or repeated")
    expected = serial.to_pandas(trials=True).drop(columns="seconds").to_dict("records")
    same = sum(row.items() <= trial.items() for row, trial in zip(expected, trials, strict=True))
    yield Row("runs saved when the driver was killed", before, runs, "all runs")
    yield Row("runs equal to the serial ones", same, runs, "all runs", within=0)
    yield Row("time with both kills, s", seconds, alone, "the serial sweep")
    worst = max(abs(row["objective"] / 10**5 - published[row["graph"]]) for row in serial.rows)
    yield Row("greatest distance from Table II", worst, 0.001, "the tolerance", 1)


SUITES = (sweep,)
