"""Models of grids and water networks: what is off is left out, and links keep their names."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import unknit

pytestmark = pytest.mark.filterwarnings("ignore")  # those of the libraries
FED = {"sources": "is_source", "weights": "demand"}

CASE = """function mpc = feeder
mpc.version = '2';
mpc.baseMVA = 10;  % a comment; with a semicolon
mpc.bus = [ %% kW
 1 3 0 0 0 0 1 1 0 11 1 1 1;
 2 1 1500 0 0 0 1 1 0 11 1 1 1;
 7, 1, 500, 0, 0, 0, 1, 1, 0, 11, 1, 1, 1; 9 4 800 0 0 0 1 1 0 11 1 1 1;
];
mpc.gen = [
 1 0 0 0 0 1 10 1 1.8 0;
 7 0 0 0 0 1 10 0 5 0;
 2 0 0 0 0 1 10 1 1e-10 0;
];
mpc.branch = [
 1 2 0 0 0 0 0 0 0 0 1 -360 360;
 2 1 0 0 0 0 0 0 0 0 1 -360 360;
 2 7 0 0 0 0 0 0 0 0 1 -360 360;
 1 7 0 0 0 0 0 0 0 0 0 -360 360;
 7 9 0 0 0 0 0 0 0 0 1 -360 360;
];
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""
RINGS = (Path(__file__).parent / "data/inputs/grid_matpower.m").read_text()
WATER = """[JUNCTIONS]
 a 0 2 day
 b 0 1
 well 0 -4
[RESERVOIRS]
 lake 50
[PIPES]
 main lake a 100 300 100 0 Open
 twin a lake 100 300 100 0 Open
 ab a b 100 300 100 0 Open
 shut lake b 100 300 100 0 Closed
 standby well a 100 300 100 0 Closed
[PATTERNS]
 day 1 2
[CONTROLS]
 LINK standby OPEN AT TIME 3
[OPTIONS]
 Units LPS
[COORDINATES]
 a 0 0
 b 1 0
 well 0 1
 lake -1 0
[END]
"""


def column(graph, name):
    return dict(zip(graph.labels.tolist(), list(graph._network.attributes[name]), strict=True))


@pytest.fixture(scope="module")
def net():
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    for bus in range(6):
        pp.create_bus(net, 20, f"=B{bus}", geodata=(bus, bus % 2), in_service=bus != 5)
    pp.create_ext_grid(net, 0)
    pp.create_gen(net, 3, 1, max_p_mw=2, in_service=False)
    pp.create_sgen(net, 2, 9)
    for bus, power in ((1, 1), (2, 2), (2, 0.5), (3, 4), (4, 8), (5, 16)):
        pp.create_load(net, bus, power, scaling=0.5, in_service=power != 0.5)
    for u, v, name in (
        (0, 1, "A"),
        (1, 0, "B"),
        (1, 2, None),
        (0, 2, "C"),
        (2, 3, "D"),
        (3, 5, "E"),
    ):
        pp.create_line(net, u, v, 1, "NAYY 4x50 SE", name, parallel=1 + (name == "D"))
    pp.create_switch(net, 2, 3, "l", closed=False)
    pp.create_switch(net, 3, 4, "b", name="coupler")
    pp.create_switch(net, 0, 4, "b", closed=False)
    return net


@pytest.mark.slow
def test_a_pandapower_net_as_an_object_or_a_file(net, tmp_path, cli):
    sys.modules["pandapower"].to_json(net, str(path := tmp_path / "net.json"))
    for graph in (
        unknit.Graph(net),
        unknit.read(path),
        pickle.loads(pickle.dumps(unknit.read(path))),
    ):
        assert graph.edges().tolist() == [[0, 1], [1, 2], [2, 3], [3, 4]]
        assert column(graph, "demand") == {0: 0, 1: 0.5, 2: 1, 3: 2, 4: 4}
        assert column(graph, "supply") == {0: 1e15, 1: 0, 2: 0, 3: 0, 4: 0}
        assert column(graph, "x")[3] == 3
        assert unknit.critical_edges(graph, 1, **FED).names == [("A", "B")]
    result = unknit.critical_edges(net, 1, costs="count", alternatives=3, **FED)
    assert [r.names for r in (result, *result.alternatives)] == [[("line 2",)], [("coupler",)]]
    cli("critical-nodes", path, "--budget=1", "--sources=is_source", "-o", tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[1] == "1,1,3,1,4,'=B1,1"


@pytest.mark.slow
def test_names_go_in_as_they_come_out(net, write, cli, tmp_path):
    assert unknit.evaluate(net, edges=["A", "B"], **FED).cut_off == 7.5
    assert unknit.evaluate(net, ["=B3"], **FED).cut_off == 6
    assert unknit.critical_edges(net, 1, protected="kind == line", **FED).names == [("coupler",)]
    assert 'sources="is_source"' in str(unknit.critical_edges(net, 1))
    with pytest.raises(ValueError, match="'C' is the name of no link in service"):
        unknit.evaluate(net, edges=["C"])
    sys.modules["pandapower"].to_json(net, str(path := tmp_path / "net.json"))
    flags = "--sources=is_source", "--protected", write("A\nline 2\n"), "--alternatives=1"
    cli("critical-edges", path, "--budget=1", *flags, "--list", tmp_path / "list.csv")
    rows = (tmp_path / "list.csv").read_text().splitlines()
    assert rows[1:] == ["0,2,1,D (2 - 3),1", "1,1,1,coupler (3 - 4),1"]


@pytest.mark.slow
def test_one_failure_takes_out_a_transformer_with_three_windings():
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    buses = [pp.create_bus(net, kv) for kv in (110, 20, 10)]
    pp.create_transformer3w(net, *buses, "63/25/38 MVA 110/20/10 kV", name="T")
    pp.create_ext_grid(net, 0)
    pp.create_loads(net, [1, 2], [10, 5])
    assert unknit.critical_edges(net, 1, **FED).cut_off == 15
    assert unknit.critical_nodes(net, 1, **FED).names == [("T",)]


@pytest.mark.slow
def test_a_pandapower_file_runs_no_code_and_opens_no_other_file(net, write, tmp_path):
    document = json.loads(sys.modules["pandapower"].to_json(net))
    write(f"open({str(tmp_path / 'ran')!r}, 'w')", "planted.py")
    document["_object"]["extra"] = {"_module": "planted", "_class": "Thing", "_object": "{}"}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        assert unknit.read(write(json.dumps(document), "net.json")).num_nodes == 5
    assert not (tmp_path / "ran").exists()
    other = write(document["_object"]["bus"]["_object"], "bus.json")
    document["_object"]["bus"]["_object"] = str(other)
    with pytest.raises(unknit.ReadError, match="as pandapower"):
        unknit.read(write(json.dumps(document), "net.json"))


@pytest.mark.slow
def test_a_water_network_as_a_file_or_an_object(write):
    wntr = pytest.importorskip("wntr")
    path = write(WATER.replace("\n", "\r\n"), "town.inp")
    for graph in (unknit.read(path), unknit.Graph(wntr.network.WaterNetworkModel(str(path)))):
        assert column(graph, "demand") == {"a": 3, "b": 1, "well": 0, "lake": 0}
        assert column(graph, "supply") == {"a": 0, "b": 0, "well": 4, "lake": 1e15}
        worst = unknit.critical_edges(graph, 3, costs="count", **FED)
        assert sorted(worst.to_pandas()["name"]) == ["main + twin", "standby"]
        assert worst.cut_off == 4
        assert "1 of the links" in graph.notes[1]
    for text, cause in (
        (WATER.replace("ab a b", "ab a c"), "as EPANET"),
        (WATER + "[CONDUITS]", "SWMM"),
    ):
        with pytest.raises(unknit.ReadError, match=cause):
            unknit.read(write(text, "bad.inp"))


def test_a_matpower_case_in_each_of_its_forms(write, tmp_path):
    frames = pytest.importorskip("matpowercaseframes")
    graph = unknit.read(write(CASE, "feeder.m"))
    assert column(graph, "demand") == {1: 0, 2: 1.5, 7: 0.5}
    assert column(graph, "supply") == {1: 1.8, 2: 0, 7: 0}
    assert column(graph, "is_source") == {1: True, 2: False, 7: False}
    worst = unknit.critical_edges(graph, 2, costs="count", supply="supply", weights="demand")
    assert (worst.names, worst.cut_off) == ([("branch 1", "branch 2")], 1.8)
    case = frames.CaseFrames(
        str(write(RINGS + "mpc.gen = [\n1 0 0 0 0 1 10 1 2 0;\n];\n", "rings.m"))
    )
    tables = {"baseMVA": 1, "bus": case.bus.to_numpy(), "branch": case.branch.to_numpy()}
    scipy.io.savemat(tmp_path / "case.mat", {"mpc": tables | {"gen": np.ones((1, 10))}})
    for other in (unknit.Graph(case), unknit.Graph(tables), unknit.read(tmp_path / "case.mat")):
        assert (other.num_nodes, other.num_edges) == (13, 15)
    assert column(other, "supply")[1] == 1
    for text, cause in (
        (CASE + "mpc.gen(2, GEN_STATUS) = 1;", "savecase"),
        (CASE + "mpc.bus(2, PD) = mpc.bus(2, PD) * 2;", "savecase"),
        (CASE + "define_constants; mpc.branch(2, 11) = 0", "savecase"),
        (CASE + "mpc.branch(mpc.branch(:, 1) == 2, 11) = 0", "savecase"),
        (CASE + "mpc = scale_load(2, mpc);", "savecase"),
        (CASE + "mpc.branch = [mpc.branch; 1 7 0 0 0 0 0 0 0 0 1 -360 360];", "savecase"),
        (CASE.replace("mpc.bus(:", "if 0\nmpc.bus(:", 1) + "end", "savecase"),
        (CASE.replace("1.8", "NaN"), "table gen"),
        (CASE.replace("7 9", "7 8"), "bus 8"),
    ):
        with pytest.raises(unknit.ReadError, match=cause):
            unknit.read(write(text, "bad.m"))


def test_a_block_comment_holds_no_branch(write):
    row = " 2 7 0 0 0 0 0 0 0 0 1 -360 360;\n"
    assert unknit.read(write(CASE.replace(row, f"%{{\n{row}%}}\n"), "case.m")).num_edges == 1


def test_a_slack_generator_feeds_any_demand_and_names_stay(tmp_path):
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 20)
    pp.create_line(net, 0, 1, 1, "NAYY 4x50 SE", name="L_class_0")
    pp.create_gen(net, 0, p_mw=0, slack=True)
    pp.create_load(net, 1, p_mw=2)
    pp.to_json(net, str(tmp_path / "net.json"))
    graph = unknit.read(tmp_path / "net.json")
    worst = unknit.critical_edges(graph, 1, supply="supply", weights={1: 2e6})
    assert (worst.names, worst.cut_off) == ([("L_class_0",)], 2e6)


def test_a_closed_pump_with_a_pattern_runs(write):
    pump = "[PUMPS]\n lift well b POWER 5 PATTERN day\n[STATUS]\n lift Closed\n[PATTERNS]"
    plain, pumped = (
        unknit.read(write(text, "town.inp")) for text in (WATER, WATER.replace("[PATTERNS]", pump))
    )
    assert pumped.num_edges == plain.num_edges + 1


def test_a_missing_library_is_named_with_its_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "wntr", None)
    with pytest.raises(unknit.ReadError, match=r"EPANET.*'supply' extra"):
        unknit.read(write(WATER, "town.inp"))
