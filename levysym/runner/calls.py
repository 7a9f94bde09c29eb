"""Where the printed form of a claim stands in a derivation file."""

import ast
import tokenize
from dataclasses import dataclass, replace
from functools import cached_property

from levysym.checking.result import Excerpt, Result

PRINTED = 2  # its place among the arguments of `claim` and `erratum`


@dataclass(frozen=True)
class Program:
    file: str

    @cached_property
    def _parsed(self) -> tuple[list[str], list[ast.Call]]:
        try:
            with tokenize.open(self.file) as stream:
                text = stream.read()
            return text.split("\n"), [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)]
        except (OSError, SyntaxError, ValueError):
            return [], []

    def located(self, result: Result) -> Result:
        lines, calls = self._parsed if result.is_finding else ([], [])
        near = (call for call in calls if call.lineno <= result.line <= (call.end_lineno or 0))
        call = next((own for own in near if getattr(own.func, "attr", "") in ("claim", "erratum", "chain")), None)
        if call is None:
            return result
        node = _printed(call)
        own = lines[node.lineno - 1 : node.end_lineno]
        start = len(own[0].encode()[: node.col_offset].decode())
        end = len("\n".join([*own[:-1], own[-1].encode()[: node.end_col_offset].decode()]))
        column = start + 1 if node.lineno == result.line else call.col_offset + 1
        return replace(result, column=column, excerpt=Excerpt(node.lineno, "\n".join(own), start, end))


def _printed(call: ast.Call) -> ast.expr:
    """The whole call, if it does not show that side."""
    named = [own.value for own in call.keywords if own.arg == "printed"]
    is_plain = getattr(call.func, "attr", "") != "chain" and not any(isinstance(own, ast.Starred) for own in call.args)
    return [*named, *call.args[PRINTED:] * is_plain, call][0]
