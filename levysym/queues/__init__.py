"""Pickles from version 0.1.0 name their classes by modules of this package. Each stands for its successors."""

import importlib
import sys
from types import ModuleType

MOVED = {
    "corrected": ["corrected.model", "corrected.laws"],
    "corrections": ["corrected.corrections", "corrected.fixed_point"],
    "crossing": ["restricted.crossing"],
    "epochs": ["times.epochs"],
    "fixed_time": ["queue.fixed_time"],
    "hysteretic": ["hysteretic.model", "hysteretic.law"],
    "joint": ["queue.joint"],
    "kernels": ["queue.kernels"],
    "kinks_in_time": ["queue.kinks_in_time"],
    "model": ["model"],
    "passage": ["passage"],
    "queue": ["queue.model"],
    "restricted": ["restricted.model"],
    "restricted_laws": ["restricted.laws", "restricted.scale_laws"],
    "steady": ["queue.steady"],
    "transient": ["queue.transient"],
    "tree": ["queue.tree"],
}

for _old, _successors in MOVED.items():
    _module = sys.modules[f"{__name__}.{_old}"] = ModuleType(f"{__name__}.{_old}")
    for _new in _successors:
        _members = vars(importlib.import_module(f"levysym.models.{_new}"))
        vars(_module).update({name: member for name, member in _members.items() if isinstance(member, type)})
