"""What the survey has found so far."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr

from levysym.errors import LevySymError
from levysym.manuscripts.scenes.facts import Fact, Scene
from levysym.manuscripts.scenes.interpreting import Interpreter
from levysym.manuscripts.scenes.lookup import Lookup
from levysym.manuscripts.scenes.problems import Questions
from levysym.manuscripts.scenes.wording import Words
from levysym.manuscripts.statements.formulas import Setting
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.terms import Basis, Recognition
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.groups import Item
from levysym.tex.reading.reader import REFUSALS, Glossary, Reader

MOST_FACTS = 400  # that are in force


@dataclass
class Notes:
    """`words` is the sentence at hand, and `recognitions` go by the number of their formula."""

    setting: Setting
    words: Words
    facts: list[Fact] = field(default_factory=list)
    recognitions: dict[int, list[Recognition]] = field(default_factory=lambda: defaultdict(list))
    _in_force: list[Fact] = field(default_factory=list)

    def turn_to(self, words: Words) -> None:
        self.words = words
        self._in_force = [fact for fact in self._in_force[-MOST_FACTS:] if fact.last >= words.index]

    @property
    def scene(self) -> Scene:
        return Scene(tuple(self._in_force), self.words.sentence.section)

    def add(self, fact: Fact, last: int) -> None:
        self.facts.append(fact := replace(fact, first=self.words.index, last=last))
        self._in_force.append(fact)

    def show(self, statement: Statement, annotation: str, basis: Basis, is_its_definition: bool = False) -> None:
        position = statement.sides[0].items[0].position if is_its_definition else None
        own = self.recognitions[statement.formula]
        own[:] = [other for other in own if other.annotation != annotation]
        own.append(Recognition(annotation, basis, statement.place, position))

    def reader(self, items: Sequence[Item] = (), glossary: Glossary | None = None) -> Reader:
        return replace(self.setting, glossary=glossary, meanings={}).reader(items, Choices(self.setting.conventions))

    def value(self, items: Sequence[Item], *more: Fact, opens_paths: bool = False) -> Expr | None:
        """With the functions of the scene as nodes, and with `more` facts on trial."""
        scene = replace(self.scene, facts=(*self._in_force, *more))
        reader = self.reader(items, Lookup(scene))
        try:
            if opens_paths:
                return Interpreter(Lookup(scene), Questions(scene.is_mirrored, scene.jump_law)).read(reader, items)
            return reader.value(items, 0)
        except (LevySymError, *REFUSALS):
            return None
