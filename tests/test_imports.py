"""The import contracts order the rooms. This keeps order inside them."""

import grimp
import networkx as nx


def circles(imports):
    return [sorted(group) for group in nx.strongly_connected_components(nx.DiGraph(imports)) if len(group) > 1]


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and those made only for types count too."""
    graph = grimp.build_graph("tfp_core", "tfp_ui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert circles(imports) == []
    imports["tfp_core.model.fingerprint"].add("tfp_core.model.case")
    assert circles(imports) == [["tfp_core.model.case", "tfp_core.model.fingerprint"]]
