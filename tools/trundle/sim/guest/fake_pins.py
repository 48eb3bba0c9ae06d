"""`machine`'s pins: digital, PWM and analog. The analog switch is played here, for speed."""

from array import array

import link
import wire
from spikes import spike_counts

_SELECT_PINS = link.config["select_pins"]
_SWITCH_PIN = link.config["switch_pin"]
# An analog source is known here by the place of its level in the answer.
_SWITCHED = [wire.LEVELS + source for source in link.config["switched"]]  # by channel
_DIRECT = {pin: wire.LEVELS + source for pin, source in link.config["direct"]}
_NOISE_SHARES = [0] * wire.LEVELS + link.config["noise_shares"]  # in 256ths
_LOOSE = len(_NOISE_SHARES) - 1
_ECHO_PINS = link.config["echo_pins"]
_TRIGGER_PINS = link.config["trigger_pins"]
_BRIDGE_PINS = link.config["bridge_pins"]
_ENCODER_PINS = link.config["encoder_pins"]
_BUTTON_PIN = link.config["button_pin"]
_PIN_COUNT = link.config["pin_count"]
_FIRST_ADC_PIN = link.config["first_adc_pin"]
_IS_RP2 = link.config["port"] == "rp2"
_SETTLED_US = link.config["settled_us"]
_LASTING_SPIKES = link.config["lasting_spikes"]
_LED = 25
_ESP32_LEAST_MV = 142  # what `read_uv` gives for a grounded pin, at 11 dB

_answer = link.answer
_noise = array("h", bytes(2 * wire.NOISE_SAMPLES))
_noise_left = 0
_channel = _old_channel = 0
_switched_us = -_SETTLED_US
_pins = {}


def number(pin):
    if isinstance(pin, _Gpio):
        return pin.id
    if pin == "LED" and _IS_RP2:
        return _LED
    if not isinstance(pin, int) or not 0 <= pin < _PIN_COUNT:
        raise ValueError("invalid pin")
    return pin


class _Gpio:
    IN, OUT, OPEN_DRAIN, ALT = 0, 1, 2, 3
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8


class Pin(_Gpio):
    def __new__(cls, id, *args, **kwargs):
        id = number(id)
        if id not in _pins:
            pin = _pins[id] = object.__new__(cls)
            pin.id, pin.mode, pin.pull, pin.latch, pin.driven = id, cls.IN, None, 0, -1
            pin.handler, pin.edges, pin.hard, pin.pwm = None, 0, False, None
            pin.select_bit = 1 << _SELECT_PINS.index(id) if id in _SELECT_PINS else 0
        return _pins[id]

    def __init__(self, id, mode=None, pull=None, *, value=None):
        if mode is not None or pull is not None or value is not None:
            self.init(mode, pull, value=value)

    def __repr__(self):
        return f"Pin(GPIO{self.id})"

    def init(self, mode=None, pull=None, *, value=None):
        if mode is not None:
            self.mode = mode
            if self.pwm:
                self.pwm = None
                link.tell(wire.DUTY if self.id in _BRIDGE_PINS else wire.PWM, self.id, 0)
        self.pull = pull
        self.value(self.latch if value is None else value)

    def value(self, level=None):
        global _channel, _old_channel, _switched_us
        if level is None:
            return self._read()
        self.latch = driven = 1 if level else 0
        if self.mode != 1 and (driven or self.mode != 2):
            driven = -1
        link.now += 1
        if driven == self.driven:
            return None
        self.driven = driven
        if self.select_bit:
            if link.now - _switched_us > 3:
                _old_channel = _channel
            _channel = _channel | self.select_bit if driven > 0 else _channel & ~self.select_bit
            _switched_us = link.now
        else:
            link.tell(wire.PIN, self.id, driven)
            if not driven and self.id in _TRIGGER_PINS:
                link.ping()
        return None

    __call__ = value

    def on(self):
        self.value(1)

    def off(self):
        self.value(0)

    high, low = on, off

    def toggle(self):
        self.value(not self.latch)

    def irq(self, handler=None, trigger=12, **options):
        self.hard = options.pop("hard", False) if _IS_RP2 else False
        if options:
            raise TypeError("extra keyword arguments given")
        self.handler, self.edges = handler, trigger
        if self.id in _ECHO_PINS:
            link.echo_pins[_ECHO_PINS.index(self.id)] = self

    def _read(self):
        if self.id in _ECHO_PINS:
            return link.read_echo(_ECHO_PINS.index(self.id))
        link.spend(2)
        if self.driven >= 0:
            return self.driven
        if self.id == _BUTTON_PIN:
            link.refresh()
            return int(self.pull == self.PULL_UP and not _answer[wire.BUTTON])
        level = link.ask(wire.READ_PIN, self.id, 0)
        return level if level >= 0 else int(self.pull == self.PULL_UP)


class PWM:
    def __init__(self, pin, **settings):
        self._pin = Pin(pin)
        self._pin.pwm = self
        self._hz = self._ns = 0
        self._sent = -1
        self.init(**settings)

    def init(self, *, freq=None, duty_u16=None, duty_ns=None):
        if freq is not None:
            self.freq(freq)
        if duty_u16 is not None:
            self.duty_u16(duty_u16)
        if duty_ns is not None:
            self.duty_ns(duty_ns)

    def freq(self, hz=None):
        if hz is None:
            return self._hz
        if hz < 8:
            raise ValueError("freq too small")
        self._hz = hz
        return self.duty_ns(self._ns)

    def duty_ns(self, ns=None):
        if ns is None:
            return self._ns
        self._ns = ns | 0
        link.now += 4
        if self._pin.id in _BRIDGE_PINS:
            duty = min(ns * 65535 // (1_000_000_000 // (self._hz or 1)), 65535)
            if duty != self._sent and self._pin.pwm:
                self._sent = duty
                link.tell(wire.DUTY, self._pin.id, duty)
            return None
        if not 40 <= self._hz <= 100:  # motors and servo ignore pulses at any other rate
            ns = 0
        if ns != self._sent and self._pin.pwm:
            self._sent = ns
            link.tell(wire.PWM, self._pin.id, ns)
        return None

    def duty_u16(self, duty=None):
        period_ns = 1_000_000_000 // (self._hz or 1)
        if duty is None:
            return (self._ns * 65535 + period_ns // 2) // period_ns
        return self.duty_ns(duty * period_ns // 65535)

    def deinit(self):
        self._sent = -1
        link.tell(wire.FREEZE, self._pin.id, 0)


def encoder_count(a, b):
    """It rises when the pin `a` leads. With no encoder on the two, it stays at 0."""
    link.spend(2)
    link.refresh()
    for i in range(len(_ENCODER_PINS)):
        first, second = _ENCODER_PINS[i]
        if a == first and b == second or a == second and b == first:
            return _answer[wire.COUNTS + i] * (1 if a == first else -1)
    return 0


class Encoder:
    def __init__(self, id, phase_a, phase_b, *, filter_ns=0, phases=1):
        self._a, self._b, self._edges_a_count = number(phase_a), number(phase_b), 4 // phases
        self._zero = encoder_count(self._a, self._b)

    def value(self):
        return (encoder_count(self._a, self._b) - self._zero) // self._edges_a_count


class ADC:
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = 0, 1, 2, 3

    def __init__(self, pin, *, atten=None):
        pin = _FIRST_ADC_PIN + pin if _IS_RP2 and pin in (0, 1, 2, 3) else number(pin)
        if _IS_RP2 and pin < _FIRST_ADC_PIN:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._switched = pin == _SWITCH_PIN
        self._source = _DIRECT.get(pin, _LOOSE)

    def atten(self, atten):
        pass

    def read_u16(self):
        global _noise_left
        link.now = now = link.now + 8
        if now > link.fresh_until:
            link.refresh()
        if link.alarm:
            raise_alarm()
        if not _noise_left:
            link.ask(wire.NOISE, 0, 0, _noise)
            _noise_left = wire.NOISE_SAMPLES
        _noise_left -= 1
        source = _SWITCHED[_channel] if self._switched else self._source
        level = _answer[source]
        if now - _switched_us < _SETTLED_US and self._switched:
            old_level = _answer[_SWITCHED[_old_channel]]
            level += (old_level - level) >> ((now - _switched_us) >> 1)
        noise = _noise[_noise_left]
        if _LASTING_SPIKES:
            noise += spike_counts(now, source - wire.LEVELS)
        level += noise * _NOISE_SHARES[source] >> 8
        level = 0 if level < 0 else 4095 if level > 4095 else level
        return level << 4 | level >> 8

    if not _IS_RP2:

        def read_uv(self):
            return max((self.read_u16() >> 4) * 3300 // 4096, _ESP32_LEAST_MV) * 1000


def raise_alarm():
    alarm, link.alarm = link.alarm, 0
    if alarm == wire.MEMORY_ERROR:
        raise MemoryError("injected by the simulator")
    raise RuntimeError("injected by the simulator")


def time_pulse_us(pin, level, timeout_us=1_000_000):
    for waited_out, passing in ((-2, 1 - level), (-1, level)):
        began = link.now
        while pin.value() == passing:
            if link.now - began >= timeout_us:
                return waited_out
    return link.now - began
