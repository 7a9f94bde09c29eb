"""`help` and `dir` show what users are given, each with an example that they can paste."""

import ast
import builtins
import doctest
import inspect
import pickle
import pydoc

import pytest
import sympy as sp

import levysym as ls
from levysym.calculus.listing import constructor_arguments
from levysym.expressions.members import DOCUMENTED
from levysym.models.model import Model
from levysym.models.queue.resolvent import Resolvent
from levysym.models.queue.tree import Term, Tree
from levysym.models.steps.questions import quantities
from levysym.simulation.controlled.sample import ControlledSample
from levysym.simulation.sample import Sample

EXPORTED = {name: getattr(ls, name) for name in ls.__all__}
CLASSES = [kind for kind in EXPORTED.values() if inspect.isclass(kind)]
INPUTS = [kind for kind in CLASSES if issubclass(kind, sp.Basic)]
MODELS = [kind for kind in INPUTS if issubclass(kind, Model)]
RESULTS = [ls.Derivation, Tree, Term, Resolvent, Sample, ControlledSample]
INTERNAL_TO_RESULTS = {"lines", "listed", "node_text", "observed"}


def methods(kind):
    """Those that `dir` shows, with the properties, but for the arguments of the constructor."""
    others = {"process", *constructor_arguments(kind)} if kind in INPUTS else INTERNAL_TO_RESULTS
    return [name for name in dir(kind) if not name.startswith("_") and name not in others]


def can_be_pasted(member):
    """Whether its docstring has an example that needs no name from outside but `ls`."""
    examples = doctest.DocTestParser().get_examples(inspect.getdoc(member) or "")
    nodes = list(ast.walk(ast.parse("".join(example.source for example in examples))))
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    assigned = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    return bool(examples) and used <= {"ls", *assigned, *imported, *dir(builtins)}


def help_on(thing):
    return pydoc.render_doc(thing, renderer=pydoc.plaintext)


def test_every_exported_name_has_an_example():
    assert {name for name, member in EXPORTED.items() if not can_be_pasted(member)} == set()


def test_every_public_method_has_an_example():
    members = [(kind, name) for kind in INPUTS + RESULTS for name in methods(kind)]
    assert len(members) > 100
    assert [f"{kind.__name__}.{name}" for kind, name in members if not can_be_pasted(getattr(kind, name))] == []


def test_what_the_manual_documents_is_listed_and_no_more():
    documented = {name for kind, names in DOCUMENTED.items() if kind not in RESULTS for name in names.split()}
    assert {name for kind in INPUTS for name in methods(kind)} == documented | {"plot", "is_generic"}


def test_help_on_a_class_is_short_and_has_its_methods():
    for kind in CLASSES:
        text = help_on(kind)
        assert len(text.splitlines()) < 250, kind
        assert "inherited from sympy" not in text
        assert kind not in INPUTS or all(f" |  {name}" in text for name in methods(kind))


@pytest.mark.parametrize("kind", [*MODELS, ls.LevyProcess, ls.Distribution])
def test_the_docstring_of_a_class_names_its_methods(kind):
    """IPython's `?` shows nothing else."""
    assert {name for name in methods(kind) if f"`{name}`" not in kind.__doc__} <= {"conditions", "is_generic"}


def test_the_docstring_of_the_package_names_all_that_it_exports():
    assert set(EXPORTED) <= set(ls.__doc__.replace(",", " ").split())


def test_an_object_shows_what_its_class_does():
    queue = ls.Queue(ls.BrownianMotion(-1, 2))
    assert set(dir(queue)) == {*quantities(queue), "process", "capacity", "conditions", "derivation", "is_generic"}
    assert set(dir(queue.stationary())) == {*dir(ls.Distribution), "model"}
    assert "mean_first_passage(self" in help_on(queue)
    assert "ppf(self" in help_on(queue.stationary())


def test_what_is_not_listed_still_works():
    drift = sp.Symbol("d")
    queue = ls.Queue(ls.BrownianMotion(drift, 2))
    assert {"subs", "free_symbols", "stability"}.isdisjoint(dir(queue))
    assert queue.free_symbols == {drift}
    assert queue.subs(drift, -1).stability() == sp.true
    assert pickle.loads(pickle.dumps((queue, ls.Queue))) == (queue, ls.Queue)


def test_a_subclass_of_a_user_shows_what_it_adds():
    class Dam(ls.Queue):
        def cost(self):
            return self.loss_rate()

    assert set(dir(Dam)) == {*dir(ls.Queue), "cost"}
