"""The simulator's imports, counting those for types only and those inside functions."""

import grimp


def test_it_imports_nothing_of_the_bot_and_only_its_model_is_circular():
    graph = grimp.build_graph("bot", cache_dir=None)
    modules = graph.find_descendants("bot.simulator") | {"bot.simulator"}
    imported = {module: graph.find_upstream_modules(module) for module in modules}
    assert set().union(*imported.values()) <= modules
    circular = {module for module in modules if any(module in imported[other] for other in imported[module])}
    assert circular <= graph.find_children("bot.simulator.model")
