"""What a controlled process is, in the words with which its derivations open."""

from typing import TYPE_CHECKING

from levysym.calculus.quantity import Spelling, Words
from levysym.models.controlled.boundaries import Boundary, Reflect

if TYPE_CHECKING:
    from levysym.models.controlled.model import ControlledProcess


def model_in_words(model: "ControlledProcess") -> Words:
    layers = model.layers
    first, *others = (Spelling("-#1", own) if layers.jumps_down else own for own in layers.upright)
    changes = [Words("as #1 above #2", *layer) for layer in zip(others, model.layers.levels, strict=True)]
    motion = Words("The path #1 moves #2.", model.variable, Words.listing([Words("as #1", first), *changes]))
    ends = [_control(end, side) for end, side in ((model.lower, "below"), (model.upper, "above")) if end is not None]
    return Words("#1 It is #2.", motion, Words.listing(ends)) if ends else motion


def _control(boundary: Boundary, side: str) -> Words:
    if isinstance(boundary, Reflect):
        return Words("reflected at #1", boundary.level)
    if boundary.is_checked:
        return Words(f"stopped when a Poisson check at rate #1 finds it {side} #2", boundary.checks, boundary.level)
    return Words(f"stopped {side} #1", boundary.level)
