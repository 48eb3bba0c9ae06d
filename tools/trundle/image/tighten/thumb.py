"""Between ARMv6-M machine code and a list of operations that has no flags and no addresses."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace

SLOT = 8  # places below this are the registers; SLOT + n is word n of the stack frame
EQUAL, UNEQUAL = 0, 1  # a condition's opposite differs from it in bit 0


@dataclass(frozen=True)
class Number:
    value: int


Operand = int | Number


@dataclass(frozen=True)
class Op:
    """`out = kind(*ins)`. A load's `ins` are base and offset; a store's end with the value."""

    kind: str
    out: int | None = None
    ins: tuple[Operand, ...] = ()
    label: int = 0  # of a `label`, `jump` or `if`
    bits: int = 0  # the condition of an `if`; the instruction of an op that is kept as it is
    arguments: int = 4  # the registers that a `call` may read


class Unsupported(Exception):
    pass


_SHIFTS = {"lsl": 0x0000, "lsr": 0x0800, "asr": 0x1000}
_SUMS = {"add": (0x1800, 0x1C00, 0x3000), "sub": (0x1A00, 0x1E00, 0x3800)}  # register, 3, 8 bits
_IN_PLACE = {
    "and": 0x4000,
    "eor": 0x4040,
    "lsl": 0x4080,
    "lsr": 0x40C0,
    "asr": 0x4100,
    "orr": 0x4300,
    "mul": 0x4340,
}
_UNARY = {"neg": 0x4240, "mvn": 0x43C0}
_ACCESSES = {  # offset in a register, offset as a number, bytes
    "str": (0x5000, 0x6000, 4),
    "strh": (0x5200, 0x8000, 2),
    "strb": (0x5400, 0x7000, 1),
    "ldr": (0x5800, 0x6800, 4),
    "ldrh": (0x5A00, 0x8800, 2),
    "ldrb": (0x5C00, 0x7800, 1),
}
_COMMUTING = ("add", "and", "eor", "orr", "mul")
LOADS, STORES = ("ldr", "ldrh", "ldrb"), ("str", "strh", "strb")
_PUSH, _POP = 0xB4, 0xBC
_SPARE_SLOTS = 2  # added at the bottom of the frame, so that nothing needs a push
_BINARY_SERVICES = (3, 4, 46, 47)  # from an object, to an object, divide, modulo; r7 has the table
_NOP, _FAR_JUMP = 0xBF00, (0x4900, 0x448F)  # ldr r1, [pc]; add pc, r1


def disassemble(code: bytes) -> list[Op]:
    """Follows the jumps, since data lies between the instructions. Labels are addresses."""
    found: dict[int, Op] = {}
    pending = [0]
    while pending:
        at = pending.pop()
        if at not in found:
            try:
                op, size = _decode_at(code, at)
            except struct.error as error:
                raise Unsupported from error
            found[at] = op
            pending += [op.label] if op.kind in ("jump", "if") else []
            pending += [at + size] if op.kind not in ("jump", "return") else []
    ops = _with_services(list(_without_pushes([found[at] for at in sorted(found)])))
    return [each for at, op in zip(sorted(found), ops) for each in (Op("label", label=at), op)]


def _without_pushes(ops: list[Op]) -> Iterator[Op]:
    """The emitter pushes a register that it borrows for an address. A spare slot does as well."""
    depth = 0
    for op in ops:
        if op.kind == "push" and depth < _SPARE_SLOTS:
            yield Op("mov", SLOT + depth, (op.bits,))
            depth += 1
        elif op.kind == "pop" and depth:
            depth -= 1
            yield Op("mov", op.bits, (SLOT + depth,))
        elif op.kind in ("push", "pop") or (depth and not _is_plain(op)):
            raise Unsupported
        else:
            yield op


def _with_services(ops: list[Op]) -> list[Op]:
    """A call goes through a table of MicroPython's services. Some take only two arguments."""
    for at, op in enumerate(ops):
        if op.kind == "call":
            match ops[at - 3 : at]:
                case [
                    Op("mov", int(spare), (7,)),
                    Op("add", _, (_, Number(first))),
                    Op("ldr", out, (base, Number(rest))),
                ] if base == spare == out:
                    service = first + rest
                    ops[at - 3 : at] = (
                        Op("nop"),
                        Op("mov", spare, (Number(service),)),
                        Op("ldr", out, (7, spare)),
                    )
                case [_, _, Op("ldr", _, (7, Number(service)))]:
                    pass
                case _:
                    continue
            ops[at] = replace(op, arguments=2 if service // 4 in _BINARY_SERVICES else 4)
    return ops


def _is_plain(op: Op) -> bool:
    return op.kind in ("mov", "nop", "lsl", "add", *STORES) and not _has_slot(op)


def _has_slot(op: Op) -> bool:
    return any(isinstance(place, int) and place >= SLOT for place in (op.out, *op.ins))


def _decode_at(code: bytes, at: int) -> tuple[Op, int]:
    """The operation, and its size in bytes."""
    word, following = struct.unpack_from("<HH", code + b"\0\0", at)
    if (word, following) == _FAR_JUMP:
        return Op("jump", label=at + 6 + struct.unpack_from("<i", code, at + 4)[0] & ~1), 4
    if word >> 11 == 0x1C:
        return Op("jump", label=at + 4 + 2 * _signed(word, 11)), 2
    if word >> 11 == 0x09:
        (value,) = struct.unpack_from("<i", code, (at + 4 & ~3) + 4 * (word & 255))
        return Op("mov", word >> 8 & 7, (Number(value),)), 2
    if following >> 12 == 0xD and following >> 8 & 15 < 14:
        label, condition = at + 6 + 2 * _signed(following, 8), following >> 8 & 15
        if word >> 11 == 0x05:
            return Op("if", None, (word >> 8 & 7, Number(word & 255)), label, condition), 4
        if word & 0xFFC0 == 0x4280:
            return Op("if", None, (word & 7, word >> 3 & 7), label, condition), 4
    return _decode(word), 2


def _decode(word: int) -> Op:
    low, middle, high, top = word & 7, word >> 3 & 7, word >> 6 & 7, word >> 8 & 7
    five, eight = word >> 6 & 31, word & 255
    for kind, base in _SHIFTS.items():
        if word & 0xF800 == base and five:
            return Op(kind, low, (middle, Number(five)))
    for kind, (by_register, by_three, by_eight) in _SUMS.items():
        if word & 0xFE00 in (by_register, by_three):
            return Op(kind, low, (middle, Number(high) if word & 0x400 else high))
        if word & 0xF800 == by_eight:
            return Op(kind, top, (top, Number(eight)))
    for kind, base in (_IN_PLACE | _UNARY).items():
        if word & 0xFFC0 == base:
            return Op(kind, low, (middle,) if kind in _UNARY else (low, middle))
    for kind, (by_register, by_number, size) in _ACCESSES.items():
        if word & 0xFE00 == by_register or word & 0xF800 == by_number:
            ins = middle, (high if word >> 12 == 5 else Number(five * size))
            return Op(kind, low, ins) if kind in LOADS else Op(kind, None, (*ins, low))
    if word >> 8 in (_PUSH, _POP) and eight.bit_count() == 1:
        return Op("push" if word >> 8 == _PUSH else "pop", bits=eight.bit_length() - 1)
    slot = eight + _SPARE_SLOTS
    if slot > 255 and word >> 11 in (0x12, 0x13, 0x15):
        raise Unsupported
    for mask, bits, op in (
        (0xFFFF, _NOP, Op("nop")),
        (0xFFC0, 0x4600, Op("mov", low, (middle,))),
        (0xFFC0, 0x0000, Op("mov", low, (middle,))),  # a shift by nothing
        (0xF800, 0x2000, Op("mov", top, (Number(eight),))),
        (0xF800, 0x9000, Op("mov", SLOT + slot, (top,))),
        (0xF800, 0x9800, Op("mov", top, (SLOT + slot,))),
        (0xF800, 0xA800, Op("address", top, (Number(slot),))),
        (0xFFC7, 0x4780, Op("call", bits=word)),
        (0xFF00, 0xB500, Op("enter", bits=word)),
        (0xFF00, 0xB000, Op("frame", bits=word)),
        (0xFF00, 0xBD00, Op("return", bits=word)),
    ):
        if word & mask == bits:
            return op
    raise Unsupported(f"instruction {word:#06x}")


def encode(op: Op) -> list[int] | None:
    """None if the chip has no such instruction. A jump's distance is left for `assemble`."""
    if op.kind == "mov":
        return _move(op.out or 0, op.ins[0])
    if op.kind == "enter":
        return [op.bits, 0xB080 | _SPARE_SLOTS]
    if op.kind == "return":
        return [0xB000 | _SPARE_SLOTS, op.bits]
    if op.kind in ("frame", "call"):
        return [op.bits]
    if _has_slot(op):
        return None
    word = _instruction(op.kind, op.out or 0, op.ins)
    if word is None and op.kind in _COMMUTING:
        word = _instruction(op.kind, op.out or 0, op.ins[::-1])
    return None if word is None else [word]


def _instruction(kind: str, out: int, ins: tuple[Operand, ...]) -> int | None:
    match ins:
        case (int(a), int(b)) if kind == "if":
            return 0x4280 | b << 3 | a
        case (int(a), Number(n)) if kind == "if" and 0 <= n < 256:
            return 0x2800 | a << 8 | n
        case (int(a), int(b)) if kind in _SUMS:
            return _SUMS[kind][0] | b << 6 | a << 3 | out
        case (int(a), Number(n)) if kind in _SUMS and 0 <= n < 8:
            return _SUMS[kind][1] | n << 6 | a << 3 | out
        case (int(a), Number(n)) if kind in _SUMS and 0 <= n < 256 and a == out:
            return _SUMS[kind][2] | a << 8 | n
        case (int(a), Number(n)) if kind in _SHIFTS and 0 < n < 32:
            return _SHIFTS[kind] | n << 6 | a << 3 | out
        case (int(a), int(b)) if kind in _IN_PLACE and a == out:
            return _IN_PLACE[kind] | b << 3 | a
        case (int(a),) if kind in _UNARY:
            return _UNARY[kind] | a << 3 | out
        case (Number(n),) if kind == "address":
            return 0xA800 | out << 8 | n
        case (base, offset, int(value)) if kind in STORES:
            return _instruction(kind, value, (base, offset))
        case (int(base), int(offset)) if kind in _ACCESSES:
            return _ACCESSES[kind][0] | offset << 6 | base << 3 | out
        case (int(base), Number(n)) if kind in _ACCESSES:
            _, by_number, size = _ACCESSES[kind]
            if n in range(0, 32 * size, size):
                return by_number | n // size << 6 | base << 3 | out
    return None


def _move(out: int, source: Operand) -> list[int] | None:
    if isinstance(source, Number):
        return _make(out, source.value) if out < SLOT else None
    if out >= SLOT:
        return [0x9000 | source << 8 | out - SLOT] if source < SLOT else None
    return [0x4600 | source << 3 | out if source < SLOT else 0x9800 | out << 8 | source - SLOT]


def _make(out: int, value: int) -> list[int]:
    """A number, a byte at a time: no longer than a literal with a jump round it."""
    if value < 0:
        return [*_make(out, -value), _UNARY["neg"] | out << 3 | out]
    if value < 256:
        return [0x2000 | out << 8 | value]
    ways = []
    if zeros := (value & -value).bit_length() - 1:
        ways.append([*_make(out, value >> zeros), zeros << 6 | out << 3 | out])
    if low := value & 255:
        ways.append([*_make(out, value - low), _SUMS["add"][2] | out << 8 | low])
    return min(ways, key=len)


def assemble(ops: list[Op]) -> bytes:
    """An `if` reaches 256 bytes. One that must go farther is turned round, and skips a jump."""
    far: set[int] = set()
    while True:
        words: list[int] = []
        labels, jumps = {}, []
        for index, op in enumerate(ops):
            if op.kind == "label":
                labels[op.label] = len(words)
            elif op.kind != "jump":
                words += encode(op) or []
            if index in far:
                words.append(0xD000 | (op.bits ^ 1) << 8)
            if op.kind in ("jump", "if"):
                jumps.append((index, len(words)))
                words.append(0)
        known = len(far)
        for index, at in jumps:
            op = ops[index]
            distance = labels[op.label] - at - 2
            if not -1024 <= distance < 1024:
                raise Unsupported
            if op.kind == "jump" or index in far:
                words[at] = 0xE000 | distance & 0x7FF
            elif -128 <= distance < 128:
                words[at] = 0xD000 | op.bits << 8 | distance & 255
            else:
                far.add(index)
        if len(far) == known:
            return struct.pack(f"<{len(words)}H", *words)


def _signed(word: int, bits: int) -> int:
    return (word & (1 << bits) - 1 ^ 1 << bits - 1) - (1 << bits - 1)
