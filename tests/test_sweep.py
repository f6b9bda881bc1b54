"""Sweeps: many graphs, executors and checkpoints."""

import dataclasses
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import distributed
import networkx
import pytest

import unknit
from unknit import Recipe
from unknit._sweep.subject import Subject

EACH = Recipe("erdos_renyi", 300, mean_degree=3, seed="each")
FIXED = Recipe(unknit.generate.scale_free, 300, 4, seed=5)
GRID = {"methods": ["corehd", "ci+"], "seeds": 3, "budgets": [5, 0.1]}
# Dask leaves its sockets to the garbage collector.
uses_dask = pytest.mark.filterwarnings("ignore")


def timeless(comparison):
    assert not [trial.error for trial in comparison.trials if trial.error]
    return [dataclasses.replace(trial, seconds=0) for trial in comparison.trials]


def runs_in(path):
    return [json.loads(line)["run"] for line in path.read_text().splitlines()[1:]]


@pytest.fixture
def graphs(tmp_path):
    unknit.generate.geometric(200, 6).save(tmp_path / "g.unknit")
    return [EACH, FIXED, tmp_path / "g.unknit", unknit.generate.random_regular(100, 3)]


@pytest.fixture
def client():
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    )
    with cluster, distributed.Client(cluster) as client:
        yield client


def test_each_trial_is_the_plain_call(graphs):
    trials = unknit.compare(graphs, **GRID).trials
    assert len(trials) == 4 * 2 * 2 * 3
    for trial in trials:
        graph = {
            str(EACH): unknit.generate.erdos_renyi(300, 3, seed=trial.seed),
            str(FIXED): unknit.generate.scale_free(300, 4, seed=5),
            str(graphs[2]): graphs[2],
            "graph": graphs[3],
        }[trial.graph]
        plain = unknit.dismantle(graph, trial.budget, method=trial.method, seed=trial.seed)
        assert (trial.objective, trial.area) == (plain.objective, plain.area(trial.budget))


def test_threads_and_processes_give_the_serial_rows(graphs):
    serial = timeless(unknit.compare(graphs, **GRID))
    for pool in (
        ThreadPoolExecutor(3),
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ):
        with pool:
            assert timeless(unknit.compare(graphs, executor=pool, **GRID)) == serial


@pytest.mark.slow
@uses_dask
def test_dask_survives_a_lost_worker_and_a_new_driver(graphs, client, tmp_path, cli, monkeypatch):
    path = tmp_path / "runs.jsonl"
    steps = [lambda: client.cluster.workers[0].process.process.kill(), stop]

    def trouble(progress):
        if progress.fraction > 0.6 / len(steps) - 0.2:
            steps.pop(0)()

    with pytest.raises(unknit.Interrupted):
        unknit.compare(graphs, executor=client, checkpoint=path, progress=trouble, **GRID)
    assert 0 < len(runs_in(path)) < 48
    resumed = unknit.compare(graphs, executor=client, checkpoint=path, **GRID)
    assert timeless(resumed) == timeless(unknit.compare(graphs, **GRID))
    assert sorted(runs_in(path)) == list(range(48))

    expected = unknit.compare(FIXED, methods=["corehd"]).rows[0]["objective"]
    monkeypatch.delattr(Subject, "_load")  # only the workers may make the graph
    out = cli(
        "compare", FIXED, "--methods", "corehd", "--scheduler", client.scheduler.address, "--json"
    )[1]
    assert json.loads(out)["rows"][0]["objective"] == expected


def stop():
    raise KeyboardInterrupt


def test_the_best_of_many_seeds_is_kept_and_resumed(tmp_path):
    call = {"methods": ["corehd", "random"], "seeds": 6, "checkpoint": tmp_path / "runs"}
    serial = unknit.compare(FIXED, methods=call["methods"], seeds=6)
    best = min((trial.result for trial in serial.trials), key=lambda result: result.objective)
    with ThreadPoolExecutor(2) as pool:
        first = unknit.compare(FIXED, executor=pool, **call)
    for comparison in (serial, first, unknit.compare(FIXED, **call)):
        found = comparison.best()
        assert (found.nodes.tolist(), found.seed) == (best.nodes.tolist(), best.seed)
        assert found.largest_component <= found.parameters["max_size"] == 3
    assert sum(trial.result is not None for trial in first.trials) == 2
    with pytest.raises(ValueError, match="one graph"):
        unknit.compare(EACH, methods=["hd"], seeds=2).best()


def test_a_rerun_makes_only_what_a_kill_cut_off(tmp_path):
    path = tmp_path / "runs"
    whole = unknit.compare(EACH, checkpoint=path, **GRID)
    data = path.read_bytes()
    for size in (0, 10, 40, len(data) // 2, len(data) - 1, len(data)):
        path.write_bytes(data[:size])
        assert timeless(unknit.compare(EACH, checkpoint=path, **GRID)) == timeless(whole)
        assert path.read_bytes().startswith(data[: data.rfind(b"\n", 0, size) + 1])
        assert sorted(runs_in(path)) == list(range(12))


@pytest.mark.parametrize(
    "change",
    [
        {"seeds": 3},
        {"methods": {"m": "ci"}},
        {"methods": {"m": unknit.Scores([3, 2, 1])}},
        {"max_size": 1},
        {"time_limit": 5},
        {"problem": "rank"},
        {"graph": "0 2\n1 2\n"},
    ],
    ids=str,
)
def test_other_settings_are_refused(tmp_path, write, change):
    path = tmp_path / "runs"
    call = {"graph": "0 1\n1 2\n", "methods": {"m": unknit.Scores([1, 2, 3])}, "seeds": 2}

    def run(graph, **call):
        unknit.compare(write(graph), checkpoint=path, **call)

    run(**call)
    before = path.read_bytes()
    run(**call, threads=1, max_size=0.01)
    with pytest.raises(unknit.ReadError, match="other settings"):
        run(**call | change)
    assert path.read_bytes() == before


def test_a_foreign_damaged_or_later_file_is_left_alone(tmp_path):
    path = tmp_path / "runs"
    unknit.compare(FIXED, methods=["hd"], seeds=2, checkpoint=path)
    good = path.read_text()
    for text, cause in [
        ("my notes", "not a sweep"),
        (good.replace('"format_version": 1', '"format_version": 2'), "later release"),
        (good.replace('"objective"', '"obj'), "line 2: this line is damaged"),
        (good + good.splitlines()[1] + "\n", "line 4"),
    ]:
        path.write_text(text)
        with pytest.raises(unknit.ReadError, match=cause):
            unknit.compare(FIXED, methods=["hd"], seeds=2, checkpoint=path)
        assert path.read_text() == text


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    data = Path(__file__).parent / "data"
    path = Path(shutil.copy(data / "sweep-v1.jsonl", tmp_path))
    graphs = {"kept": data / "graph-v1.unknit"}
    comparison = unknit.compare(graphs, methods=["hd", unknit.CI(2)], max_size=2, checkpoint=path)
    assert comparison.best().nodes.tolist() == ["=c"]
    assert path.read_bytes() == (data / "sweep-v1.jsonl").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on file sizes")
def test_a_full_disk_leaves_whole_rows(tmp_path, cli):
    words = [
        "compare",
        str(EACH),
        "--methods",
        "hd",
        "--seeds",
        "20",
        "--checkpoint",
        str(tmp_path / "runs"),
    ]
    script = f"""
import resource, unknit._cli
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
unknit._cli.main({words})
"""
    done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert 0 < len(runs_in(tmp_path / "runs")) < 20
    code, _, notes = cli(*words)
    assert (code, "read from the checkpoint" in notes) == (0, True)
    assert runs_in(tmp_path / "runs") == list(range(20))


def test_a_lost_run_is_reported_and_tried_again(tmp_path):
    class Broken:
        def submit(self, _):
            future = Future()
            future.set_exception(OSError("the worker is gone"))
            return future

    call = {"methods": ["hd"], "checkpoint": tmp_path / "runs"}
    assert "worker is gone" in unknit.compare(FIXED, executor=Broken(), **call).rows[0]["error"]
    assert unknit.compare(FIXED, **call).rows[0]["runs"] == 1


def test_an_error_in_the_progress_function_is_no_failed_run():
    with pytest.raises(ZeroDivisionError):
        unknit.compare([FIXED], methods=["hd"], progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"graph": [FIXED, "missing.txt"]}, "missing.txt"),
        ({"graph": ["erdos-renyi:100"]}, "mean_degree"),
        ({"graph": ["erdos-renyi:100,mean=3"]}, "unexpected keyword argument 'mean'"),
        ({"graph": []}, "empty"),
        ({"budgets": [1, 0]}, "max_size"),
        ({"budgets": [1], "max_size": 2}, "not both"),
        ({"budgets": [1], "problem": "rank"}, "no limit"),
        ({"executor": 2}, "executor must be"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(tmp_path, call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        unknit.compare(**{"graph": [FIXED, EACH], "checkpoint": tmp_path / "runs"} | call)
    assert not (tmp_path / "runs").exists()


def test_the_command(cli, write, tmp_path):
    graphs = [write("a b\nb c\nc d\n"), "erdos-renyi:1e2,mean-degree=3,seed=each"]
    flags = ["--problem", "critical-nodes", "--methods", "greedy", "--seeds", 2, "--workers", 2]
    rows = json.loads(cli("compare", *graphs, *flags, "--budgets", "1,50%", "--json")[1])["rows"]
    assert [(row["num_nodes"], row["budget"]) for row in rows] == [
        (4, 1),
        (4, 0.5),
        (100, 1),
        (100, 0.5),
    ]
    assert (
        cli("compare", graphs[0], *flags, "--budget", 1, "--best", tmp_path / "best.json")[0] == 0
    )
    assert unknit.load(tmp_path / "best.json", graphs[0]).objective == 1
    assert cli("compare", *graphs, "--best", tmp_path / "best.json")[0] == 2


def test_a_changed_graph_is_not_passed_off_as_the_old_one(tmp_path):
    path = tmp_path / "g.unknit"
    unknit.generate.erdos_renyi(50, 3, seed=1).save(path)
    with ThreadPoolExecutor(1) as pool:
        comparison = unknit.compare(path, methods=["hd"], executor=pool)
    unknit.generate.erdos_renyi(50, 3, seed=2).save(path)
    os.utime(path, (0, 0))
    with pytest.raises(ValueError, match="has changed"):
        comparison.best()

    graph = networkx.path_graph(4)
    call = {"methods": ["auto"], "costs": "price", "checkpoint": tmp_path / "runs"}
    networkx.set_node_attributes(graph, 1, "price")
    unknit.compare(graph, **call)
    graph.nodes[1]["price"] = 9
    with pytest.raises(unknit.ReadError, match="costs was"):
        unknit.compare(graph, **call)


def test_a_sweep_with_no_success_is_an_error(cli, write):
    table = write("earlier", "table.csv")
    code, _, error = cli("compare", "random-regular:5,3,seed=each", "--methods", "hd", "-o", table)
    assert (code, table.read_text()) == (2, "earlier")
    assert "must be even" in error


def test_a_checkpoint_knows_the_middle_of_a_long_frame(tmp_path):
    graph, path = unknit.generate.random_regular(200, 3), tmp_path / "runs.jsonl"
    edges = graph.to_pandas()
    sweep = partial(unknit.compare, graph, "critical_edges", ["degree"], budget=2, checkpoint=path)
    sweep(protected=edges[:100])
    edges.iloc[50] = edges.iloc[150]
    with pytest.raises(unknit.ReadError, match="other settings"):
        sweep(protected=edges[:100])
