"""Counts the firmware's objects under CPython, at the sizes that they have on a 32-bit chip.

It runs in the robot's process. Each census is a line of JSON in the file census.jsonl.
"""

import json
import sys
import time
from array import array
from collections import deque
from types import FunctionType, GeneratorType, MethodType, ModuleType

import machine

_BLOCK_BYTES, _WORD_BYTES = 16, 4
_CLASS_BYTES = 64
_GENERATOR_WORDS = 8  # beside its locals and its stack
_TABLE_SLOTS = (0, 2, 4, 6, 8, 10, 12, 17, 23, 29, 37, 47, 59, 73, 97, 127, 167, 223, 293)
_UART_BUFFER_BYTES = 256  # each way, unless it is given
_TICKS_APART = 10


def _blocks(size):
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def _table(entries):
    """A dict, a module or an instance, with its hash table."""
    slots = next((slots for slots in _TABLE_SLOTS if slots >= entries), entries)
    return _BLOCK_BYTES + _blocks(2 * _WORD_BYTES * slots)


def _is_constant(value):
    """It is part of a module's compiled code."""
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, (int, str, bytes))


def _own(namespace):
    return [value for name, value in namespace.items() if name == "__init__" or name[:2] != "__"]


class Census:
    def __init__(self, modules):
        self._ours = {*modules, "__main__"}
        self._imported = set()
        self._uart_bytes = 0
        self._last_modules, self._ticks = set(), 0

    def find_spec(self, name, *_):
        """Hears of each import, and leaves it to the other finders."""
        self._imported.add(name)

    def watch(self):
        sys.meta_path.insert(0, self)
        sleep_ms, open_uart = time.sleep_ms, machine.UART.__init__

        def count_and_sleep(ms):
            self._ticks += 1
            if self._ticks % _TICKS_APART == 0 or sys.modules.keys() != self._last_modules:
                self._last_modules = set(sys.modules)
                with open("census.jsonl", "a") as file:
                    print(json.dumps(self._take(sys._getframe(1))), file=file)
            sleep_ms(ms)

        def count_and_open(uart, *args, **options):
            self._uart_bytes += sum(options.get(k, _UART_BUFFER_BYTES) for k in ("rxbuf", "txbuf"))
            open_uart(uart, *args, **options)

        time.sleep_ms, machine.UART.__init__ = count_and_sleep, count_and_open

    def _take(self, frame):
        todo = [sys.modules[name] for name in (self._ours - {"__main__"}) & sys.modules.keys()]
        while frame:
            if frame.f_globals.get("__name__") in self._ours and "guest" not in str(frame.f_code):
                todo += frame.f_locals.values()
            frame = frame.f_back
        seen, resident, total = {}, set(), self._uart_bytes
        while todo:
            thing = todo.pop()
            if id(thing) not in seen:
                seen[id(thing)] = thing
                size, held = self._weigh(thing, resident)
                total += size
                todo += held
        imported = sorted(self._imported & self._ours)
        return {
            "object_bytes": total,
            "reserve_bytes": 1024 * len(sys.modules["firmware.heap_reserve"]._pieces),
            "resident": sorted(resident),
            "imported": imported,
        }

    def _weigh(self, thing, resident):
        """Its own bytes, and what it holds. A module that is reached joins `resident`."""
        if _is_constant(thing):
            return 0, ()
        if isinstance(thing, ModuleType):
            return 0, [vars(thing)]
        if isinstance(thing, dict):
            if "__name__" not in thing:
                return _table(len(thing)), thing.values()
            if thing["__name__"] not in self._ours:
                return 0, ()
            resident.add(thing["__name__"])
            held = [value for value in _own(thing) if not isinstance(value, int)]  # built in place
            return _BLOCK_BYTES + _table(len(held) + 2), held  # with __name__ and __file__
        if isinstance(thing, (bytearray, array)):
            return _BLOCK_BYTES + _blocks(memoryview(thing).nbytes), ()
        if isinstance(thing, memoryview):
            return _BLOCK_BYTES, [thing.obj]
        if isinstance(thing, tuple):
            return _blocks(_WORD_BYTES * (2 + len(thing))), thing
        if isinstance(thing, (list, set, frozenset, deque)):
            return _BLOCK_BYTES + _blocks(_WORD_BYTES * len(thing)), thing
        if isinstance(thing, MethodType):
            return _BLOCK_BYTES, [thing.__self__, thing.__func__]
        if isinstance(thing, (property, staticmethod, classmethod)):
            return _BLOCK_BYTES, [thing.fget if isinstance(thing, property) else thing.__func__]
        if isinstance(thing, GeneratorType) and thing.gi_frame:
            code, frame = thing.gi_code, thing.gi_frame
            words = _GENERATOR_WORDS + code.co_nlocals + code.co_stacksize
            held = [*frame.f_locals.values(), frame.f_globals, thing.gi_yieldfrom]
            return _blocks(_WORD_BYTES * words), held
        if getattr(thing, "__module__", None) not in self._ours:
            return 0, ()
        if isinstance(thing, FunctionType):
            cells, defaults = thing.__closure__ or (), thing.__defaults__ or ()
            size = _BLOCK_BYTES * (1 + len(cells)) + _blocks(_WORD_BYTES * len(defaults))
            return size, [thing.__globals__, *defaults, *_contents(cells)]
        if isinstance(thing, type):
            held = _own(vars(thing))
            return _CLASS_BYTES + _table(len(held) + 2), [*held, *thing.__bases__]
        fields = getattr(thing, "__dict__", {})
        return _table(len(fields)), [*fields.values(), type(thing)]


def _contents(cells):
    for cell in cells:
        try:
            yield cell.cell_contents
        except ValueError:
            pass  # it is not yet set
