"""The pieces that are still to be read, and TeX's ways of taking arguments from them."""

from collections.abc import Sequence

from levysym.errors import LimitError
from levysym.tex.expanding.pieces import ANNOTATION, END_OF_FILE, PARAGRAPH, SPACE, Piece, Source, joined, pieces

MOST_PIECES = 12_000_000
GROWTH, LEAST_ROOM = 20, 1_000_000  # expansion may move this many pieces for each one read, and this many in any case
Pieces = list[Piece]


class Stream:
    """All that is put back is charged to one budget, so that time and memory are linear in the text."""

    def __init__(self) -> None:
        self._stack: Pieces = []
        self._size, self._room = 0, LEAST_ROOM
        self._last_closer: Piece
        self.in_math = False

    def __bool__(self) -> bool:
        return bool(self._stack)

    def open(self, source: Source) -> None:
        """Its pieces come next, and then the end of the file."""
        new = pieces(source)
        self._size += len(new) + 100
        if self._size > MOST_PIECES:
            raise LimitError(f"The manuscript has more than {MOST_PIECES} words and commands.")
        self._room += GROWTH * len(new)
        self._stack += [Piece(END_OF_FILE, source, len(source.text)), *reversed(new)]

    def charge(self, parts: Sequence[Piece]) -> None:
        self._room -= len(parts) + 1
        if self._room < 0:
            where = "{}:{}: ".format(*parts[0].place) if parts else ""
            raise LimitError(f"{where}the macros expand to more than {GROWTH} times the text.")

    def push(self, parts: Sequence[Piece]) -> None:
        self.charge(parts)
        self._stack += reversed(parts)

    def pop(self) -> Piece:
        return self._stack.pop()

    def next_text(self) -> str:
        return self._stack[-1].text if self._stack else END_OF_FILE

    def peek(self) -> str:
        """The next piece that is no space."""
        while self.next_text() == SPACE:
            self._stack.pop()
        return self.next_text()

    def take(self, text: str) -> bool:
        return self.peek() == text and bool(self._stack.pop())

    def token(self) -> Piece | None:
        """One command or character."""
        if self.next_text() == END_OF_FILE:
            return None
        piece = self._stack.pop()
        if len(piece.text) > 1 and (piece.text[0].isalnum() or piece.text == "$$"):
            self.push([piece._replace(text=piece.text[1:], offset=piece.offset + (piece.depth == 0))])
            return piece._replace(text=piece.text[0])
        return piece

    def until(self, closer: Sequence[str], opener: str = "", is_long: bool = True) -> Pieces | None:
        """All before the closer, which is dropped. If it never comes, nothing is taken."""
        taken: Pieces = []
        braces, openers, last = 0, 0, closer[-1]
        while (text := self.next_text()) != END_OF_FILE and braces >= 0:
            if text == PARAGRAPH and last != PARAGRAPH and (self.in_math or not is_long):
                break
            taken.append(self._stack.pop())
            if braces == 0 and text == last and [part.text for part in taken[-len(closer) :]] == list(closer):
                if openers == 0:
                    self._last_closer = taken[-1]
                    return taken[: -len(closer)]
                openers -= 1
            openers += braces == 0 and text == opener
            braces += (text == "{") - (text == "}")
        self.push(taken)
        return None

    def between(self, opener: str, closer: str) -> Pieces | None:
        """None if the opener does not come next, or is not closed."""
        if self.peek() != opener:
            return None
        first = self._stack.pop()
        taken = self.until([closer], opener if opener not in (closer, "{") else "", is_long=opener == "{")
        if taken is None:
            self._stack.append(first)
        return taken

    def optional(self) -> Pieces | None:
        return self.between("[", "]")

    def argument(self) -> Pieces:
        """Braces, or one command or character. It is empty where none follows."""
        text = self.peek()
        if text == "{":
            return self.between("{", "}") or []
        if text in (PARAGRAPH, "}") or text.startswith(ANNOTATION) or (piece := self.token()) is None:
            return []
        return [piece]

    def whole_argument(self) -> Pieces:
        """With its braces, if it has them."""
        if self.peek() != "{":
            return self.argument()
        opener, content = self._stack[-1], self.between("{", "}")
        return [] if content is None else [opener, *content, self._last_closer]

    def name(self) -> str:
        return joined(self.argument())

    def environment_body(self, name: str) -> Pieces | None:
        """All before the first end of this environment, which is dropped. It pays no heed to braces."""
        taken: Pieces = []
        while self.next_text() != END_OF_FILE:
            piece = self._stack.pop()
            if piece.text == r"\end" and self.peek() == "{":
                piece = piece.saying(rf"\end{{{self.name()}}}")
            if piece.text == rf"\end{{{name}}}":
                return taken
            taken.append(piece)
        return None

    def skip_to(self, text: str) -> bool:
        """Drop all up to and with this piece, or else the rest of the file."""
        while self.next_text() not in (text, END_OF_FILE):
            self._stack.pop()
        return text != END_OF_FILE and self.take(text)
