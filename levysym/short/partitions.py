"""Ways to write a polynomial or a quotient as a sum of a few products."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence

from flint import fmpq, fmpq_mpoly

from levysym.short.ring import ONE, Factored, Ring
from levysym.short.skeleton import Skeleton

Partition = list[Factored]

MOST_SQUARES = 5
HIGHEST_POLE = 4
MOST_VARIABLES = 4  # that partial fractions are tried in


def of_a_polynomial(skeleton: Skeleton, factor: int) -> list[Partition]:
    """Those that look shortest come first."""
    ring = skeleton.ring
    polynomial, letters = ring.polynomials[factor], ring.letters[factor]
    special = letters & skeleton.special
    if len(polynomial) == 2:
        return []
    found: list[Partition] = []
    for chosen in dict.fromkeys((special, special | letters & skeleton.levels)):
        if chosen:
            found += _collected(ring, polynomial, chosen)
    if not special or not any(len(partition) < len(polynomial) for partition in found):
        found += [[ring.factors_of(square**2), ring.factors_of(rest)] for square, rest in squares(ring, polynomial)]
        found += [partition for index in sorted(letters) for partition in _by_one(ring, polynomial, index)]
    else:
        found += [partition for index in sorted(special) for partition in _by_one(ring, polynomial, index)]
    distinct = {frozenset(term.key for term in p): p for p in found if 1 < len(p) < len(polynomial)}
    return sorted(distinct.values(), key=lambda p: sum(map(ring.rough_size, p)))


def collected(skeleton: Skeleton, factor: int) -> Partition:
    """By the exponentials and functions."""
    ring = skeleton.ring
    return [ring.factors_of(group) for group in ring.groups(ring.polynomials[factor], sorted(skeleton.special))]


def _collected(ring: Ring, polynomial: fmpq_mpoly, chosen: frozenset[int]) -> Iterator[Partition]:
    """By the powers of some letters; with like weights merged; and with the constant term against all others."""
    groups = [ring.factors_of(group) for group in ring.groups(polynomial, sorted(chosen))]
    yield groups
    yield _merged(ring, groups, lambda term: tuple(pair for pair in term.powers if pair[0] not in chosen))
    yield _merged(ring, groups, lambda term: tuple(ring.sums(term)) or term.key)
    yield _merged(ring, groups, lambda term: chosen.isdisjoint(term.factors))


def _merged(ring: Ring, terms: Partition, kind: Callable[[Factored], Hashable]) -> Partition:
    alike: dict[Hashable, Partition] = {}
    for term in terms:
        alike.setdefault(kind(term), []).append(term)
    return [group[0] if len(group) == 1 else ring.total(group) for group in alike.values()]


def _by_one(ring: Ring, polynomial: fmpq_mpoly, index: int) -> Iterator[Partition]:
    """By the powers of one letter, and by one step of Horner's scheme."""
    groups = ring.groups(polynomial, [index])
    yield [ring.factors_of(group) for group in groups]
    if len(groups) > 2:
        yield [ring.factors_of(groups[0]), ring.factors_of(polynomial - groups[0])]


def squares(ring: Ring, polynomial: fmpq_mpoly) -> list[tuple[fmpq_mpoly, fmpq_mpoly]]:
    """Each B with the rest, where the polynomial is B² plus as few terms as can be."""
    roots = [root for term in ring.terms(polynomial) if (root := _square_root(ring, term)) is not None]
    if not 1 < len(roots) <= MOST_SQUARES:
        return []
    found = []
    for signs in itertools.product((1, -1), repeat=len(roots) - 1):
        square = sum((sign * root for sign, root in zip(signs, roots[1:], strict=True)), start=roots[0])
        found.append((square, polynomial - square**2))
    fewest = min(len(polynomial) - len(roots), *(len(rest) for _, rest in found))
    return [(square, rest) for square, rest in found if 0 < len(rest) == fewest]


def _square_root(ring: Ring, term: Factored) -> fmpq_mpoly | None:
    root = math.isqrt(abs(int(term.number.p)))
    if root**2 != term.number or any(n % 2 for _, n in term.powers):
        return None
    return ring.ratio(Factored(fmpq(root), tuple((i, n // 2) for i, n in term.powers))).top


def of_a_quotient(skeleton: Skeleton, value: Factored) -> Iterator[tuple[Factored, Partition]]:
    """A factor and a sum whose product is the value."""
    ring = skeleton.ring
    tops = [factor for factor, n in value.powers if n > 0 and ring.is_sum(factor)]
    if not tops:
        return
    top = max(tops, key=ring.sizes.__getitem__)
    bottoms = [factor for factor, n in value.powers if n < 0]
    others = value.only(factor for factor in tops if factor != top)
    for sign in (1, -1):
        yield ONE, [Factored(fmpq(sign)), ring.total([value, Factored(fmpq(-sign))])]
    for bottom in bottoms:
        if ring.letters[bottom] & skeleton.special and not {bottom} <= set(skeleton.growths):
            yield from ((ONE, partition) for partition in _divided(skeleton, value, top, bottom))
    for index in _variables(skeleton, top, bottoms):
        for outside in dict.fromkeys((others, ONE)):
            yield outside, _partial_fractions(ring, value.over(outside), index)


def _variables(skeleton: Skeleton, top: int, bottoms: Sequence[int]) -> list[int]:
    """The letters in which the denominator has linear factors, those with the most first."""
    ring, counts = skeleton.ring, dict[int, int]()
    for factor in bottoms:
        if not ring.letters[factor] & skeleton.special:
            for index in sorted(ring.letters[factor]):
                if ring.polynomials[factor].degrees()[index] == 1:
                    counts[index] = counts.get(index, 0) + 1 + ring.is_sum(factor)
    degrees = ring.polynomials[top].degrees()
    useful = (index for index, count in counts.items() if count > 1 and (count > 2 or degrees[index]))
    return sorted(useful, key=lambda index: (degrees[index] > counts[index], -counts[index]))[:MOST_VARIABLES]


def _partial_fractions(ring: Ring, value: Factored, index: int) -> Partition:
    terms, rest = [], ring.ratio(value)
    for factor, power in value.powers:
        polynomial = ring.polynomials[factor]
        if -HIGHEST_POLE <= power < 0 and polynomial.degrees()[index] == 1:
            pole = ring.solved(polynomial, index)
            for order in range(-power, 0, -1):
                scale = ring.lift(polynomial**order)
                if weight := ring.put(ring.multiply(rest, scale), index, pole):
                    terms.append(ring.factored(weight).times(Factored(fmpq(1), ((factor, -order),))))
                    rest = ring.add(rest, -(weight / scale))
    return [*terms, ring.factored(rest)] if rest else terms


def _divided(skeleton: Skeleton, value: Factored, top: int, bottom: int) -> Iterator[Partition]:
    """A quotient and a remainder with fewer exponentials and functions, as in 1/η − K/(exp(ηK) − 1)."""
    ring = skeleton.ring
    powers = dict(value.powers)
    if powers[top] != 1 or powers[bottom] < -HIGHEST_POLE:
        return
    divisor = Factored(fmpq(1), ((bottom, -powers[bottom]),))
    above = [term.times(value.over(value.only([top]))).times(divisor) for term in collected(skeleton, top)]
    if len(above) > 8:
        return
    terms = collected(skeleton, bottom) if ring.is_sum(bottom) else [Factored(fmpq(1), ((bottom, 1),))]
    below = [ONE.times(term, -powers[bottom]) for term in terms]
    quotients = (a.over(b) for a in above for b in below)
    plain = [q for q in quotients if not any(ring.letters[factor] & skeleton.special for factor in q.factors)]
    for quotient in {q.key: q for q in plain}.values():
        yield [quotient, ring.total([value, Factored(-quotient.number, quotient.powers)])]
