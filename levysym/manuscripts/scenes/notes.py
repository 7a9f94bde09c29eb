"""What the survey has found so far."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr

from levysym.errors import LevySymError
from levysym.manuscripts.scenes.facts import Fact, Function, Scene
from levysym.manuscripts.scenes.interpreting import Interpreter
from levysym.manuscripts.scenes.lookup import Lookup
from levysym.manuscripts.scenes.problems import Questions
from levysym.manuscripts.scenes.wording import Words
from levysym.manuscripts.statements.formulas import Setting
from levysym.manuscripts.statements.statement import Statement
from levysym.manuscripts.theorems.terms import Basis, Recognition, let
from levysym.tex.reading.choices import Choices
from levysym.tex.reading.groups import Item
from levysym.tex.reading.reader import REFUSALS, Glossary, Reader

MOST_FACTS = 400  # that are in force


@dataclass
class Notes:
    """`words` is the sentence at hand, and `shown` and `definitions` have the numbers of their formulas."""

    setting: Setting
    words: Words
    facts: list[Fact] = field(default_factory=list)
    shown: dict[object, tuple[int, Recognition]] = field(default_factory=dict)
    definitions: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    _in_force: list[Fact] = field(default_factory=list)
    _scene: Scene | None = None

    def turn_to(self, words: Words) -> None:
        self.words, self._scene = words, None
        self._in_force = [fact for fact in self._in_force[-MOST_FACTS:] if fact.last >= words.index]

    @property
    def scene(self) -> Scene:
        if self._scene is None:
            self._scene = Scene(tuple(self._in_force), self.words.sentence.section)
        return self._scene

    def add(self, fact: Fact, last: int) -> None:
        self.facts.append(fact := replace(fact, first=self.words.index, last=last))
        self._in_force.append(fact)
        self._scene = None

    def name(self, fact: Function, statement: Statement) -> None:
        """Note a function, and show it at this statement. A formula takes the place of what words said of it."""
        self.add(replace(fact, is_mirrored=self.scene.is_mirrored), self.words.extent.of_a_definition)
        key = fact.role, fact.name.spelling.shape
        if key in self.shown and self.shown[key][1].basis is not Basis.FORMULAS:
            del self.shown[key]
        recognition = Recognition(let(fact.name.spelling.latex, fact.value), fact.basis, statement.place)
        self.shown[key if key not in self.shown else (key, len(self.facts))] = statement.formula, recognition

    def defines(self, statement: Statement) -> None:
        """Its first link is no claim."""
        self.definitions[statement.formula].add(statement.sides[0].items[0].position)

    def reader(self, items: Sequence[Item] = (), glossary: Glossary | None = None) -> Reader:
        return replace(self.setting, glossary=glossary, meanings={}).reader(items, Choices(self.setting.conventions))

    def value(self, items: Sequence[Item], *more: Fact, opens_paths: bool = False) -> Expr | None:
        """With the functions of the scene as nodes, and with `more` facts on trial."""
        scene = replace(self.scene, facts=(*self._in_force, *more)) if more else self.scene
        reader = self.reader(items, Lookup(scene))
        try:
            if opens_paths:
                return Interpreter(Lookup(scene), Questions(scene.is_mirrored, scene.jump_law)).read(reader, items)
            return reader.value(items, 0)
        except (LevySymError, *REFUSALS):
            return None
