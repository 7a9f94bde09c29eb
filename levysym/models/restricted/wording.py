"""A restricted queue and its level-crossing equation, in the words of a derivation."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, Expr

from levysym.calculus.closed_form import closed_form
from levysym.calculus.node import unguarded
from levysym.calculus.quantity import Spelling, Words
from levysym.models.identities import CROSSING
from levysym.models.record import letter
from levysym.models.restricted.equation import CrossingEquation, equation_of
from levysym.models.symbols import a_draw_of, value_of, with_indicators, workload

if TYPE_CHECKING:
    from levysym.models.restricted.model import RestrictedQueue

_Y = sp.Dummy("y", dummy_index=10**6, positive=True)


def model_in_words(queue: "RestrictedQueue") -> Words:
    equation = equation_of(queue)
    terms: list[Basic] = [
        Words("arrival rate #1", queue.arrival_rate),
        Words("speed #1", _at_a_workload(queue.speed(_Y))),
    ]
    if queue.capacity != sp.oo:
        terms.append(Words("capacity #1", queue.capacity))
    sentences = [Words("The workload #1 is that of a single server with #2.", workload(), Words.listing(terms))]
    if equation.net_input is None:
        sentences.append(Words("The size of a job is #1.", a_draw_of(queue.service)))
    if queue.vacations is not None:
        sentences.append(Words("Whenever it reaches 0, a vacation raises it to #1.", a_draw_of(queue.vacations)))
    if queue.balk_above != sp.oo:
        sentences.append(Words("No job joins above #1.", queue.balk_above))
    if queue.join(_Y) != 1:
        sentences.append(Words("A job joins with probability #1.", _at_a_workload(queue.join(_Y))))
    for patience, what in (
        (queue.patience, "the workload"),
        (queue.sojourn_patience, "the workload with its own size"),
    ):
        if patience is not None:
            sentences.append(Words(f"A job leaves at once if {what} exceeds #1.", a_draw_of(patience)))
    if equation.net_input is not None:
        sentences.append(Words("While jobs join, the net input is #1.", equation.net_input))
    return Words.paragraph(sentences)


def equation_in_words(equation: CrossingEquation, x: Expr) -> Words:
    queue, G, x = equation.queue, letter("G"), x if x.is_Symbol else letter("x")
    facts = queue.facts.plus(x > _Y, equation.last_joining >= _Y)
    kernel = closed_form(unguarded(queue.arrival_rate * equation.willing(_Y) * equation.accepted_over(x, _Y)), facts)
    down = queue.speed(x)
    top = x if equation.last_joining == sp.oo else sp.Min(x, equation.last_joining)
    source = closed_form(equation.source(x), facts)
    kernel, source = with_indicators(kernel), with_indicators(source)
    left = (
        value_of(G, x, 1) if down == 1 else Spelling(r"(#1)#2" if down.is_Add else r"#1\,#2", down, value_of(G, x, 1))
    )
    jobs = Spelling(
        r"\int_0^{#1}#2\,\mathrm{d}#3" if not kernel.is_Add else r"\int_0^{#1}(#2)\,\mathrm{d}#3",
        top,
        kernel,
        value_of(G, _Y),
    )
    return Words(
        f"Let #1 be the time at or below #2 in a cycle, up to a factor. By {CROSSING.name}, the rate #3 of falls "
        "through #2 equals the rate #4 of jumps over it.",
        *(value_of(G, x), x, left, jobs if source == 0 else Spelling("#1+#2", source, jobs)),
    )


def _at_a_workload(value: Expr) -> Words:
    return Words("#1 at workload #2", value, _Y) if value.has(_Y) else Words("#1", value)
