"""The core's XML and GML against lxml and networkx, and the writers against the plain rules."""

import csv
import json

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import unknit
from unknit import _core
from unknit._base.labels import label_array
from unknit._io import spelling

TEXT = st.text(st.sampled_from("a1 \t\r\n&<>\"'=;,#%\\]é€😀\x7f\x85\u2003\ufeff"), max_size=5)


def outline(data):
    """Each item's parent, name and value."""
    by_name, parents, values, _ = _core.read_xml(np.frombuffer(data, np.uint8), 2**40, (1, None))
    names = {item: name for name, items in by_name.items() for item in items.tolist()}
    texts = _core.cell_texts(values)
    return [(parents[item], names[item], texts[item]) for item in sorted(names)]


def by_lxml(data):
    root, items = etree.fromstring(data, etree.XMLParser(remove_comments=True, remove_pis=True)), []

    def add(element, parent):
        name = etree.QName(element)
        is_own = name.namespace in (None, etree.QName(root).namespace)
        items.append((parent, ":" * (not is_own) + name.localname, ""))
        own = len(items)
        items.extend((own, f"@{key}", value) for key, value in element.items())
        if element.text and (element.text.strip() or not len(element)):
            items.append((own, "@", element.text))
        for child in element:
            add(child, own)

    add(root, 0)
    return items


@pytest.mark.parametrize(
    "text",
    [
        "<a b='\"' c = \"'\" d='x\r\ny\tz\r' e='&#10;&#x1F600;&#233;&lt;&amp;amp;>'/>",
        "<?xml version='1.0'?>\n<!-- <b> --><?pi <c>?><a>x<!-- y -->z\r\n\r</a >\n<!-- -->",
        "<a>1<![CDATA[<&]]]>\r]]&gt;<![CDATA[]]></a>",
        "<!DOCTYPE a SYSTEM 'x>.dtd' [<!ELEMENT a ANY><!-- ' > --><?pi '?>]><a> </a>",
        "<g:a xmlns:g='u' xmlns='v'><b g:c='1' c='2'/><g:b><d xmlns=''/><g:e xmlns:g='w'/></g:b>"
        "<g:f/></g:a>",
        "<é.-_1><b/>text<c>\n</c></é.-_1>",
        "<a>\r\n <b>name <c/> more</b></a>",
    ],
)
def test_xml_is_read_as_the_specification_has_it(text):
    assert outline(text.encode()) == by_lxml(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        *("", "<a>", "<a></b>", "<a/><b/>", "x<a/>", "<a/>x", "</a>", "<1/>", "<a", "<a/ >"),
        *("<a b/>", "<a b=c/>", "<a b='1' b='2'/>", "<a b='<'/>", "<a b='1'c='2'/>", "<a b='/>"),
        *("<a>&</a>", "<a>&nbsp;</a>", "<a>&#0;</a>", "<a>&#xD800;</a>", "<a>&#x110000;</a>"),
        *("<a>&#;</a>", "<a>\1</a>", "<a><!-- </a>", "<a><![CDATA[</a>", "<a/><!DOCTYPE a>"),
    ],
)
def test_xml_that_is_not_well_formed_is_refused(text):
    with pytest.raises(etree.XMLSyntaxError):
        by_lxml(text.encode())
    with pytest.raises(_core.Fault, match="not well-formed"):
        outline(text.encode())


@given(attribute=TEXT, text=TEXT)
def test_any_text_comes_through_xml(attribute, text):
    root = etree.Element("a", b=attribute)
    etree.SubElement(root, "c").text = text
    for encoding in ("ascii", "utf-8"):
        data = etree.tostring(root, encoding=encoding)
        assert outline(data) == by_lxml(data)


def test_gml_is_read_as_networkx_reads_it(write):
    text = """Creator "x [ # y" # a comment ]
    graph [ comment "node [ id 9 ]" directed 1
      edge [ source +01 target -2 value 1.5E+2 more [ source 7 ] ]
      node [ id 1 label "a &amp; &#233;&eacute; &" pos 1.5 pos -2 ]
      node[id -02 label"b#"graphics[x 3 y 4]pos 3 pos 4]
      edge [ source -2 target 1 value 3 ] ]"""
    graph, other = unknit.read(write(text), format="gml"), nx.parse_gml(text)
    assert sorted(map(tuple, graph.arcs().tolist())) == sorted(other.edges)
    for *arc, value in other.edges(data="value"):
        assert unknit.evaluate(graph, edges=[arc], costs="value", strong=True).cost == value
    assert unknit._io.attributes.positions(graph._network).tolist() == [[1.5, -2], [3, 4]]


def test_an_error_in_gml_has_its_line(write):
    with pytest.raises(unknit.ReadError, match="line 3: an edge names '2'"):
        unknit.read(write("graph [\nnode [ id 1 ]\nedge [ source 1\ntarget 2 ] ]"))


@pytest.mark.parametrize("style", [spelling.CSV, spelling.LIST, spelling.JSON, spelling.XML])
@given(values=st.lists(TEXT | st.integers() | st.floats() | st.tuples(TEXT), max_size=6))
def test_a_column_is_spelled_as_its_cells_are(style, values):
    assert _core.cell_texts(style(label_array(values))) == list(map(style.cell, values))


def test_a_long_plan_of_edges_comes_back_with_its_faults_found(tmp_path):
    graph = unknit.generate.erdos_renyi(3000, 4)
    plan = unknit.evaluate(graph, edges=graph.edges()[::-2])
    for name in ("plan.txt", "plan.json", "plan.csv"):
        plan.save(path := tmp_path / name)
        assert np.array_equal(unknit.load(path, graph).edges, plan.edges)
    assert json.loads((tmp_path / "plan.json").read_text())["edges"] == plan.edges.tolist()
    rows = list(csv.reader(path.read_text().splitlines()))
    for row, cause in (([*rows[5][:-1], "2"], "version"), (rows[5], "twice")):
        path.write_text("".join(",".join(each) + "\n" for each in [*rows[:900], row, *rows[900:]]))
        with pytest.raises(unknit.ReadError, match=f"line 901: .*{cause}"):
            unknit.load(path, graph)


def test_spaces_of_any_kind_are_no_part_of_a_name(write):
    for text in ("a\tpp\tb c\xa0\n\u3000b c\tpp\td\n", "a\xa0pp b\u2003\nb pp\u3000d\f\n"):
        graph = unknit.read(write(text), format="sif")
        assert graph.degrees().tolist() == [1, 2, 1]


def test_a_group_follows_its_members_and_a_default_is_no_name(write):
    def node(number, inner=""):
        return f'<node id="n{number}"><data key="name">{"GHABC"[number]}</data>{inner}</node>'

    keys = '<key id="label"><default>none</default></key><key id="name"/>'
    group = node(0, f"<graph>{node(1, f'<graph>{node(2)}</graph>')}{node(3)}</graph>")
    text = (
        f'<graphml>{keys}<graph>{group}{node(4)}<edge source="n0" target="n4"/></graph></graphml>'
    )
    graph = unknit.read(write(text))
    assert (graph.labels.tolist(), graph.edges().tolist()) == (list("AHBGC"), [["G", "C"]])


def test_a_real_in_gml_is_a_number_however_it_is_padded(write):
    graph = unknit.read(
        write(
            "graph [ directed 1.000000 node [ id 2.00 v 1.000000 ] node [ id .5 v 0.000000 ] "
            "edge [ source 2. target +0.50 ] edge [ source 0.5 target 2.0 ] ]"
        )
    )
    assert graph.directed
    assert unknit.decycle(graph, protected="v").nodes.tolist() == ["0.5"]


def test_half_a_character_is_not_written(tmp_path):
    with pytest.raises(UnicodeEncodeError):
        unknit.Graph([("caf\udce9", "é")]).save(tmp_path / "graph.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "between"), [("a.sif", " pp "), ("a.adjlist", " ")])
def test_lists_by_node_tell_of_labels_that_look_alike(write, name, between):
    graph = unknit.read(write(f"Ann{between}Bob\nann{between}Cy\n", name))
    assert graph.labels.tolist() == ["Ann", "Bob", "ann", "Cy"]
    assert graph.notes == ("'Ann' and 'ann' look alike, but were read as different nodes",)


@pytest.mark.parametrize("format", ["sif", "adjlist", "epanet"])
def test_a_failed_export_is_no_empty_graph(write, format):
    with pytest.raises(unknit.ReadError, match="has no nodes"):
        unknit.read(write("\n"), format=format)


YED = """<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph>
<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel/>
<y:NodeLabel>AT&amp;T<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<node id="n1"/><edge source="n0" target="n1"/></graph></graphml>"""
REPEATED = (
    '<gexf><graph><nodes><node id="7" label="A"/><node id="8" label="A"/></nodes></graph></gexf>'
)
CYTOSCAPE = '{"elements": {"nodes": [{"data": {"id": "100", "name": "A"}}], "edges": []}}'


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (YED, "n0 is 'AT&T' in the column 'label'"),
        (REPEATED, "7 is 'A' in the column 'label'"),
        (CYTOSCAPE, "100 is 'A' in the column 'name'"),
    ],
)
def test_names_that_are_not_the_labels_stay_as_a_column(write, text, told):
    assert unknit.read(write(text)).notes == (f"nodes go by numbers: {told}",)


@pytest.mark.parametrize("values", [[1, 0], [np.nan, 0.5], ["1e-3", "nan"], [[1], [2]]])
def test_a_column_of_classes_is_not_taken_for_names(values):
    graph = igraph.Graph(2, [(0, 1)], vertex_attrs={"label": values})
    assert unknit.Graph(graph).notes == ()
