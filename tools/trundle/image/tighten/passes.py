"""Rewrites a function's operations into fewer that do the same. A set of places is a bit mask."""

from collections import Counter, defaultdict
from dataclasses import replace

from trundle.image.tighten.thumb import (
    EQUAL,
    LOADS,
    SLOT,
    STORES,
    UNEQUAL,
    Number,
    Op,
    Operand,
    encode,
)

_REGISTERS = (3, 2, 1, 0, 4, 5, 6, 7)  # a call takes its arguments in 0 to 3, and spoils them
_EVERY_PLACE = (1 << SLOT + 256) - 1
_BARRIERS = ("label", "jump", "if", "enter", "frame", "return")


def improve(ops: list[Op]) -> list[Op]:
    # A slot whose address is taken, and each above it, may be used behind our back.
    taken = [n.value for op in ops if op.kind == "address" for n in op.ins if isinstance(n, Number)]
    flow = _Flow(_EVERY_PLACE & -1 << SLOT + min(taken, default=256))
    ops, count = [op for op in ops if op.kind != "nop"], 0
    while len(ops) != count:
        count = len(ops)
        ops = _straighten(_thread(_straighten(ops)))
        ops = flow.prune(flow.forward(ops))
        ops = flow.unspill(flow.coalesce(ops))
    return ops


def _straighten(ops: list[Op]) -> list[Op]:
    """Drops what cannot be reached, labels that are not used, and jumps to the next line."""
    used = {op.label for op in ops if op.kind in ("jump", "if")}
    kept: list[Op] = []
    for op in ops:
        last = kept[-1] if kept else op
        if op.kind != "label":
            if last.kind not in ("jump", "return"):
                kept.append(op)
        elif op.label in used:
            if last.kind == "jump" and last.label == op.label:
                kept.pop()
            elif last.kind == "jump" and kept[-2].kind == "if" and kept[-2].label == op.label:
                kept[-2:] = [replace(kept[-2], label=last.label, bits=kept[-2].bits ^ 1)]
            kept.append(op)
    return kept


def _thread(ops: list[Op]) -> list[Op]:
    """A jump to a jump goes all the way. So does a number that is made only to be tested."""
    unused = max(op.label for op in ops) + 1
    labelled = []
    for index, op in enumerate(ops):
        labelled += [op, Op("label", label=unused + index)] if op.kind == "if" else [op]
    where = {op.label: index for index, op in enumerate(labelled) if op.kind == "label"}

    def landing(index: int) -> int:
        for _ in labelled:  # an empty loop has none
            if labelled[index].kind not in ("label", "jump"):
                break
            index = where[labelled[index].label] + 1
        return index

    threaded = []
    for index, op in enumerate(labelled):
        if op.kind in ("jump", "if"):
            op = replace(op, label=labelled[landing(where[op.label]) - 1].label)
        threaded.append(op)
        if op.kind == "mov" and isinstance(op.ins[0], Number):
            at = landing(index + 1)
            test = labelled[at]
            if test.kind == "if" and test.bits in (EQUAL, UNEQUAL):
                if test.ins == (op.out, Number(0)):
                    goes = (op.ins[0].value == 0) == (test.bits == EQUAL)
                    threaded.append(Op("jump", label=(test if goes else labelled[at + 1]).label))
    return threaded


class _Flow:
    """The passes that must know what each operation reads and writes."""

    def __init__(self, exposed: int) -> None:
        self._exposed = exposed

    def reads(self, op: Op) -> int:
        places = sum({1 << place for place in op.ins if isinstance(place, int)})
        if op.kind == "call":
            return (1 << op.arguments) - 1 | 1 << (op.bits >> 3 & 7) | self._exposed
        return 1 if op.kind == "return" else places | self._exposed * (op.kind in LOADS)

    def spoils(self, op: Op) -> int:
        """All that it may write."""
        return _writes(op) | self._exposed * (op.kind == "call" or op.kind in STORES)

    def live_after(self, ops: list[Op]) -> list[int]:
        """For each operation, the places whose values may yet be read."""
        steps = [(index, op, self.reads(op), ~_writes(op)) for index, op in enumerate(ops)]
        after, at_label, settled = [0] * len(ops), dict[int, int](), False
        while not settled:
            live, settled = 0, True
            for index, op, reads, keeps in reversed(steps):
                if op.kind in ("jump", "return"):
                    live = 0
                if op.kind in ("jump", "if"):
                    live |= at_label.get(op.label, 0)
                elif op.kind == "label" and at_label.get(op.label) != live:
                    at_label[op.label], settled = live, False
                after[index] = live
                live = live & keeps | reads
        return after

    def forward(self, ops: list[Op]) -> list[Op]:
        """Takes each operand from where its value was first, so that the copies fall idle."""
        values: dict[int, object] = {}  # by place, oldest first
        ways_in = Counter(op.label for op in ops if op.kind in ("jump", "if"))
        brought = defaultdict[int, list[dict[int, object]]](list)  # by the jumps to each label
        kept: list[Op] = []
        for op in ops:
            if op.kind == "label":
                ways = brought[op.label]
                if len(ways) < ways_in[op.label]:  # a loop comes back here, with who knows what
                    values = {}
                elif ways and kept[-1].kind in ("jump", "return"):
                    values = ways[0]
                values = {p: v for p, v in values.items() if all(w.get(p) == v for w in ways)}
            held = [values.setdefault(p, object()) if isinstance(p, int) else p for p in op.ins]
            if op.kind == "mov" and op.out in values and values[op.out] == held[0]:
                continue
            for which, value in enumerate(held):
                holders = [place for place in values if values[place] == value]
                sources: list[Operand] = [value] if isinstance(value, Number) else []
                for source in (*sources, *sorted(holders, key=lambda place: place >= SLOT)):
                    other = replace(op, ins=(*op.ins[:which], source, *op.ins[which + 1 :]))
                    if len(encode(other) or ()) == 1:
                        op = other
                        break
            spoiled = self.spoils(op)
            values = {place: value for place, value in values.items() if not spoiled >> place & 1}
            if op.out is not None:
                values[op.out] = held[0] if op.kind == "mov" else object()
            if op.kind in ("jump", "if"):
                brought[op.label].append(dict(values))
            kept.append(op)
        return kept

    def prune(self, ops: list[Op]) -> list[Op]:
        """Drops results that nothing reads. A load stays, as it may be from a device."""
        count = 0
        while len(ops) != count:
            count = len(ops)
            ops = [
                op
                for op, live in zip(ops, self.live_after(ops))
                if op.out is None or live >> op.out & 1 or op.kind in LOADS
            ]
        return ops

    def coalesce(self, ops: list[Op]) -> list[Op]:
        """A value that is worked out only to be copied is worked out where it is wanted."""
        kept: list[Op] = []
        for op, live in zip(ops, self.live_after(ops)):
            match op:
                case Op("mov", int(new), (int(old),)) if old == new:
                    continue
                case Op("mov", int(new), (int(old),)) if not live >> old & 1:
                    if self._redirect(kept, old, new):
                        continue
            kept.append(op)
        return kept

    def _redirect(self, ops: list[Op], old: int, new: int) -> bool:
        """Makes the last of `ops` leave in `new` what they left in `old`, if they can."""
        tail: list[Op] = []
        for op in reversed(ops):
            if op.kind in (*_BARRIERS, "call") or self._exposed & (1 << old | 1 << new):
                break
            if op.out == old and encode(replace(op, out=new)):
                ops[-1 - len(tail) :] = [replace(op, out=new), *tail]
                return True
            tail.insert(0, _renamed(op, old, new))
            if (self.reads(op) | self.spoils(op)) >> new & 1 or not encode(tail[0]):
                break
        return False

    def unspill(self, ops: list[Op]) -> list[Op]:
        """A value that waits on the stack waits in a register instead, if one is free."""
        ops, after = ops[:], self.live_after(ops)
        for slot, life in self._lives(ops, after):
            waiting = [index for index in life if after[index] >> slot & 1]
            busy = 0
            for index in waiting:
                busy |= after[index] | self.spoils(ops[index])
            free = [register for register in _REGISTERS if not busy >> register & 1]
            if free:
                for index in life:
                    ops[index] = _renamed(ops[index], slot, free[0])
                for index in waiting:
                    after[index] |= 1 << free[0]
        return ops

    def _lives(self, ops: list[Op], after: list[int]) -> list[tuple[int, set[int]]]:
        """Each value on the stack, as its slot and the operations that it spans. Busiest first."""
        where = {op.label: index for index, op in enumerate(ops) if op.kind == "label"}
        steps = [(i, where[op.label]) for i, op in enumerate(ops) if op.kind in ("jump", "if")]
        steps += [(i, i + 1) for i, op in enumerate(ops[:-1]) if op.kind not in ("jump", "return")]
        before = [live & ~_writes(op) | self.reads(op) for op, live in zip(ops, after)]
        lives = []
        for slot in sorted({op.out for op in ops if op.out and op.out >= SLOT}):
            if not self._exposed >> slot & 1:
                carrying = [step for step in steps if before[step[1]] >> slot & 1]
                lives += [(slot, life) for life in _connected(carrying)]
        return sorted(lives, key=lambda v: -sum(v[0] in (ops[i].out, *ops[i].ins) for i in v[1]))


def _connected(pairs: list[tuple[int, int]]) -> list[set[int]]:
    groups: dict[int, set[int]] = {}  # by member
    for a, b in pairs:
        small, large = sorted((groups.get(a, {a}), groups.get(b, {b})), key=len)
        large |= small
        groups |= dict.fromkeys((a, b, *small), large)
    return list({id(group): group for group in groups.values()}.values())


def _writes(op: Op) -> int:
    return 0b1111 if op.kind == "call" else 0 if op.out is None else 1 << op.out


def _renamed(op: Op, old: int, new: int) -> Op:
    ins = tuple(new if place == old else place for place in op.ins)
    return replace(op, out=new if op.out == old else op.out, ins=ins)
