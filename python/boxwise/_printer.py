"""Terms as text. Nothing here recurses, as a sum of ten thousand terms is that deep."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ._expressions import Level, Operand, Piece, Scope, Term, Word
from ._variables import Variable

# A term of more pieces than this that is used twice gets a `let`. Otherwise the text could grow exponentially.
_MOST_REPEATED = 24


def _parts(term: Term) -> Iterator[Term]:
    return (piece.term for piece in term._pieces if isinstance(piece, Operand))


def _needs(term: Term) -> Iterator[Term]:
    """Its parts, the variables that it binds, or what the declaration of a variable mentions."""
    yield from _parts(term)
    yield from (piece.variable for piece in term._pieces if isinstance(piece, Scope))
    if isinstance(term, Variable):
        yield from (own for own in (term._range, term._value) if own is not None)


def _parts_first(roots: Iterable[Term]) -> list[Term]:
    ordered: list[Term] = []
    seen: set[int] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        term, is_ready = pending.pop()
        if is_ready:
            ordered.append(term)
        elif id(term) not in seen:
            seen.add(id(term))
            pending.append((term, True))
            pending.extend((part, False) for part in _needs(term))
    return ordered


class Printer:
    """Prints some terms, with one `let` for each large part that they share."""

    def __init__(self, roots: Iterable[Term]) -> None:
        roots = list(roots)
        terms = _parts_first(roots)
        pieces = [piece for term in terms for piece in term._pieces]
        self.variables = [term for term in terms if isinstance(term, Variable)]
        self.words = {str(piece) for piece in pieces if isinstance(piece, Word)}
        self.scopes = [piece for piece in pieces if isinstance(piece, Scope)]
        self.bound = {scope.name for scope in self.scopes}
        self._open: dict[int, frozenset[str]] = {}
        self._calls: dict[int, str] = {}
        self._named: list[Term] = []
        uses = Counter(id(part) for term in terms for part in _parts(term))
        sizes: dict[int, int] = {}
        for term in terms:
            self._open[id(term)] = self._find_open(term)
            sizes[id(term)] = len(term._pieces) + sum(sizes[id(part)] for part in _parts(term))
            # A plain `Term` is a range or a statement, which stays in its place.
            if uses[id(term)] > 1 and sizes[id(term)] > _MOST_REPEATED and type(term) is not Term:
                sizes[id(term)] = 1
                self._name(term)

    def open_names(self, term: Term) -> frozenset[str]:
        """The names that are free in this term, of those that something binds."""
        return self._open[id(term)]

    def definitions(self) -> list[str]:
        """The `let`s that the printed terms use."""
        return [f"let {self._calls[id(term)]} = {self._spelt(term._pieces)}" for term in self._named]

    def text(self, term: Term) -> str:
        return self._spelt([Operand(term)])

    def standing_alone(self, term: Term) -> str:
        return "\n".join([*self.definitions(), self.text(term)])

    def _find_open(self, term: Term) -> frozenset[str]:
        names = frozenset({term.name} & self.bound if isinstance(term, Variable) else ())
        for piece in reversed(term._pieces):
            if isinstance(piece, Scope):
                names -= {piece.name}
            elif isinstance(piece, Operand):
                names |= self._open[id(piece.term)]
        return names

    def _name(self, term: Term) -> None:
        self._named.append(term)
        arguments = ", ".join(sorted(self._open[id(term)]))
        self._calls[id(term)] = f"_{len(self._named)}" + (f"({arguments})" if arguments else "")

    def _spelt(self, pieces: Iterable[Piece]) -> str:
        text: list[str] = []
        pending = list(pieces)[::-1]
        while pending:
            piece = pending.pop()
            if isinstance(piece, str):
                text.append(piece)
            elif isinstance(piece, Operand):
                pending.extend(reversed(self._opened(piece.term, piece.level)))
        return "".join(text)

    def _opened(self, term: Term, level: Level) -> tuple[Piece, ...]:
        if id(term) in self._calls:
            return (self._calls[id(term)],)
        return ("(", *term._pieces, ")") if term._level < level else term._pieces
