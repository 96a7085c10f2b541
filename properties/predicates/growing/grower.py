"""Growing new terms from those that have been accepted."""

from dataclasses import dataclass, field
from random import Random
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.terms import Name, Term, belongs, is_term_type
from rhosigma.properties.predicates.growing.atoms import Atoms
from rhosigma.properties.predicates.growing.forms import filled
from rhosigma.properties.predicates.growing.precedents import Precedents, early
from rhosigma.properties.predicates.growing.sites import Judged, Pool, Site, Sites

_TRIES, _EFFORT, _DEEPEST = 5, 40, 8
"""How often one node is tried, how many tries one program may take, and how many nodes may grow at once."""
_SURVEYED = 16
_LENGTHS = (0, 1, 1, 1, 2, 2, 2, 3)


@dataclass
class Draft:
    """A node in the making. Each `open` operand is chosen when the rule asks about it, with this output if any."""

    term: Term
    open: dict[int, int | None] = field(default_factory=dict)
    fixed: int | None = None


class Grower:
    def __init__(self, language: Language, random: Random) -> None:
        self._random = random
        self.atoms = Atoms(language, random)
        self.sites = Sites(language, self.atoms.names, random, self._learn)
        self._forms, self._keys = self.sites.forms, self.sites.keys
        self.precedents = Precedents(self._keys, random)
        self._effort = self._depth = 0
        self._choosy: set[type] = set()  # the forms whose rules have refused two operands together

    def _learn(self, judged: Judged) -> None:
        names = self._forms.parts(judged.term, "name")
        self.precedents.add(judged, len(names))
        self.atoms.learn(judged, names, self._keys[judged.output].names)

    def new(self, site: Site, hint: Any, room: int) -> Judged | None:
        """A term of about `room` nodes at most."""
        self.begin()
        return self._grown(site, hint, room)

    def surveyed(self, site: Site, hint: Any, room: int) -> Judged | None:
        """A known term with one operand changed, mostly for one that is nearly alike, if that is of a rare pattern.

        Nothing is grown or mended, so many are tried for the cost of one program. This finds the edge of what a
        rule accepts, as with subtypes.
        """
        random, forms = (
            self._random,
            [x for x in self._forms.fitting(site.judgment, hint) if x in self._choosy],
        )
        self._effort = 0
        for _ in range(_SURVEYED if forms else 0):
            form = random.choice(forms)
            if not (precedent := self.precedents.of_form(site.judgment, form, rare=True)):
                continue
            term, parts = self._renamed(site, precedent.term), self._forms.parts(precedent.term)
            both = random.random() < 0.4
            for index in random.sample(range(len(parts)), min(len(parts), 1 + both)):
                old = precedent.parts[index]
                pool = self._pool(old.site, parts[index].hint)
                alike = [x for x in pool.by_head.get(self._keys[old.output].head, ()) if x != old.output]
                want = early(random, alike) if alike and not both and random.random() < 0.75 else None
                term = filled(term, parts[index], self._member(pool, room, want).term) if pool.terms else term
            is_new = self._keys.of(term) not in site.judged
            if is_new and (new := self.sites.judge(site, term)) and self.precedents.is_rare(new):
                return new
        return None

    def begin(self) -> None:
        """Another program begins, with an effort of its own."""
        self._effort = _EFFORT

    def _pool(self, site: Site, hint: Any) -> Pool:
        """A new one starts with the variables and some constants."""
        if hint not in site.pools:
            self.sites.new_pool(site, hint)
            for form in self._forms.fitting(site.judgment, hint):
                for leaf in self.atoms.leaves(site, form) if form in self._forms.leaves else ():
                    self.sites.judge(site, leaf)
        return site.pools[hint]

    def picked(self, site: Site, hint: Any, room: int, want: int | None, fresh: float = 0) -> Judged | None:
        """A term that is known, or with the chance `fresh` a new one. It has the output `want` if one has."""
        pool, chance = self._pool(site, hint), self._random.random
        if (room > 1 and chance() < fresh) or not (pool.terms or pool.is_growing):
            was, pool.is_growing = pool.is_growing, True
            new = self._grown(site, hint, room) or self._grown(site, hint, room)
            pool.is_growing = was
            if new and (want in (None, new.output) or chance() < 0.5):
                return new
        borrows = chance() < 0.1 or (want is not None and want not in pool.terms)
        outer = site.outer.pools.get(hint) if site.outer and borrows else None
        lent = self._member(outer, room, want) if outer and outer.terms else None
        if lent and (borrowed := self.sites.judge(site, lent.term)):
            return borrowed
        return self._member(pool, room, want) if pool.terms else None

    def _member(self, pool: Pool, room: int, want: int | None) -> Judged:
        """Small outputs are likelier, and so are terms that use the variables around them."""
        random = self._random
        if want is None or want not in pool.terms:
            want = early(random, pool.using if pool.using and random.random() < 0.6 else pool.outputs)
            if not pool.using and random.random() < 0.3:
                want = early(random, random.choice(list(pool.by_head.values())))
        alike = pool.terms[want]
        fitting = [one for one in random.choices(alike, k=3) if one.size <= room]
        if not fitting or (not alike[0].site.bound and random.random() < 0.25):
            return alike[0]
        return max(fitting, key=lambda one: min(one.uses, 3) - one.size / 4 + 2 * random.random())

    def _grown(self, site: Site, hint: Any, room: int) -> Judged | None:
        forms, pool = self._forms.fitting(site.judgment, hint), self._pool(site, hint)
        if not forms or self._effort <= 0 or self._depth >= _DEEPEST:
            return None
        random = self._random
        if site.judgment and pool.terms and random.random() < (0.6 if site.bound else 0.25):
            return self.around(self._member(pool, room - 1, None), hint, room)
        if len(site.bound) < 2 and room > 4 and pool.terms and random.random() < (0.1 if site.bound else 0.4):
            return self._binding(self._member(pool, room // 2, None), hint, room)
        weights = [self.precedents.scarcity(one) * (0.2 if one in self._forms.leaves else 1) for one in forms]
        (form,) = random.choices(forms, weights)
        precedent = self.precedents.of_form(site.judgment, form) if random.random() < 0.6 else None
        draft = self._like(site, precedent) if precedent else self._blank(site, form)
        return self.completed(site, draft, room)

    def _binding(self, operand: Judged, hint: Any, room: int) -> Judged | None:
        """A term that gives this operand a name, so that it may be used more than once."""
        found = self.precedents.binding(operand)
        if not found or not belongs(type(found[0]), hint):
            return self.around(operand, hint, room)
        term, bound_at, body_at = found
        term = self._renamed(operand.site, filled(term, self._forms.parts(term)[bound_at], operand.term))
        return self.completed(operand.site, Draft(term, {body_at: None}, bound_at), room - operand.size)

    def _renamed(self, site: Site, term: Term) -> Term:
        taken: list[str] = []
        for part in self._forms.parts(term, "name"):
            term = filled(term, part, self.atoms.atom(site, part.owner, part.place[0], Name, taken))
        return term

    def around(
        self, operand: Judged, hint: Any, room: int, then: Term | None = None, *, choosiness: float = 1.5
    ) -> Judged | None:
        """A term with this operand, and perhaps `then` as a later one."""
        for _ in range(_TRIES if then else 1):
            if not (draft := self._holding(operand, hint, 0 if then else choosiness)):
                continue
            parts = self._forms.parts(draft.term)
            later = [n for n in draft.open if n > (draft.fixed or 0) and belongs(type(then), parts[n].hint)]
            if then and later:
                draft.term = filled(draft.term, parts[later[-1]], then)
                del draft.open[later[-1]]
            if later or not then:
                return self.completed(operand.site, draft, room - operand.size)
        return None

    def _holding(self, operand: Judged, hint: Any, choosiness: float) -> Draft | None:
        """Mostly, of a form that has taken an operand with such an output before."""
        site, random = operand.site, self._random
        forms = [form for form in self._forms.fitting(site.judgment, hint) if form not in self._forms.leaves]
        if not forms or self._effort <= 0:
            return None
        found = self.precedents.taking(operand, forms, choosiness) if random.random() < 0.85 else None
        draft = self._like(site, found[0]) if found else self._blank(site, random.choice(forms))
        parts = self._forms.parts(draft.term)
        places = [index for index, part in enumerate(parts) if belongs(type(operand.term), part.hint)]
        if not places:
            return None
        draft.fixed = index = found[1] if found and found[1] in places else random.choice(places)
        draft.term = filled(draft.term, parts[index], operand.term)
        del draft.open[index]
        if found and found[0].parts[index].output != operand.output:
            draft.open = {other: self._related([operand]) for other in draft.open}
        return draft

    def _like(self, site: Site, precedent: Judged) -> Draft:
        """Its form, with operands of the same outputs. Now and then one may differ: that finds what a rule forgets."""
        wants: dict[int, int | None] = {n: part.output for n, part in enumerate(precedent.parts)}
        draft = Draft(self._renamed(site, precedent.term), wants)
        if self._random.random() < 0.35:
            self.change(site, draft, {})
        return draft

    def _blank(self, site: Site, form: type[Term]) -> Draft:
        term = self._written(site, form, [])
        return Draft(term, dict.fromkeys(range(len(self._forms.parts(term)))))

    def _written(self, site: Site, form: type[Term], taken: list[str], depth: int = 0) -> Term:
        def fill(name: str, hint: Any) -> Any:
            if not is_term_type(hint):
                return self.atoms.atom(site, form, name, hint, taken)
            inner = self._random.choice(self._forms.fitting(None, hint))
            if inner in self._forms.carriers and depth < 3:
                return self._written(site, inner, taken, depth + 1)
            return self._for_now(site, hint, None)

        return self._forms.grammar.build(form, fill, lambda *_: self._random.choice(_LENGTHS))

    def _for_now(self, site: Site, hint: Any, want: int | None) -> Term:
        """An operand that stays only if the rule never asks about it, as with an annotation."""
        is_here = hint in site.pools and site.pools[hint].terms and self._random.random() < 0.9
        is_inert = self._forms.ruled.isdisjoint(self._forms.fitting(None, hint))
        self._depth += 1
        found = self.picked(site if is_here else self.sites.plain, hint, 4, want, 0.1 * is_inert)
        self._depth -= 1
        return found.term.__copy__() if found else self._forms.grammar.plain(hint)

    def completed(self, site: Site, draft: Draft, room: int) -> Judged | None:
        self._depth += 1
        judged = None
        for _ in range(_TRIES):
            if judged or self._effort <= 0:
                break
            self._effort -= 1
            asked: dict[int, Judged] = {}
            if not (judged := self._tried(site, draft, room, asked)):
                self.change(site, draft, asked)
        self._depth -= 1
        return judged

    def _tried(self, site: Site, draft: Draft, room: int, asked: dict[int, Judged]) -> Judged | None:
        """Choose the open operands while the rule runs. `asked` is given those that it came to."""
        parts = self._forms.parts(draft.term)

        def answering(index: int, where: Site) -> Judged | None:
            term = asked[index].term if index in asked else parts[index].item
            operand = None if index in draft.open else self.sites.judge(where, term)
            if not operand and index != draft.fixed and index not in asked:
                left = room - len(parts) + len(asked) - sum(one.size for one in asked.values())
                is_inner = where.names != site.names or where.context is not site.context
                share = left if len(draft.open) <= 1 else round(left * self._random.uniform(0.2, 0.8))
                want = draft.open.pop(index, None)
                want = None if where.bound and self._random.random() < 0.3 else want
                fresh = 0.75 if is_inner and where.bound else 0.3 if want is None else 0.1
                operand = self.picked(where, parts[index].hint, share, want, fresh)
                if is_inner and where.bound and operand and not operand.uses:
                    operand = self.picked(where, parts[index].hint, share, want, fresh) or operand
                if operand:
                    draft.term = filled(draft.term, parts[index], operand.term)
            if operand:
                asked.setdefault(index, operand)
            return operand

        if site.judgment is None:
            accepted = all(answering(index, site) for index in range(len(parts)))
        else:
            accepted = self.sites.apply_rule(site, draft.term, parts, answering) is not None
        if not accepted and asked and len(parts) > 1:
            self._choosy.add(type(draft.term))
        return self.sites.judge(site, draft.term) if accepted else None

    def change(self, site: Site, draft: Draft, asked: dict[int, Judged]) -> None:
        """Choose one thing anew: mostly, the last operand that the rule came to before it failed."""
        random, parts = self._random, self._forms.parts(draft.term)
        free = [index for index in range(len(parts)) if index != draft.fixed]
        atoms = [one for role in ("name", "label", "literal") for one in self._forms.parts(draft.term, role)]
        if atoms and (not free or random.random() < (0.2 if asked else 0.4)):
            part = random.choice(atoms)
            draft.term = filled(
                draft.term, part, self.atoms.atom(site, part.owner, part.place[0], part.hint, [])
            )
        elif free:
            last = [index for index in asked if index != draft.fixed][-1:]
            index = random.choice(last if last and random.random() < 0.55 else free)
            want = draft.open[index] = self._related([one for n, one in asked.items() if n != index])
            if index not in asked:
                draft.term = filled(draft.term, parts[index], self._for_now(site, parts[index].hint, want))

    def _related(self, others: list[Judged]) -> int | None:
        """A guess at what a rule wants beside these operands: the output of one, or a part of that."""
        if not others or self._random.random() < 0.35:
            return None
        other = self._random.choice(others)
        output = other.output
        while (inside := self._keys[output].inside) and (
            self._keys[output].head is Cons
            or self._random.random() < (0.7 if output == other.output else 0.15)
        ):
            output = inside[0] if self._random.random() < 0.5 else self._random.choice(inside)
        return output
