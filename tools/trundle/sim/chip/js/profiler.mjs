// Time and allocation by Python function, from the pushes and returns that the core reports.

import { FLASH, word } from './memory.mjs';
import { codeOf, functionName, isCodeState } from './vm.mjs';

const NEVER = 0x7fffffff;
export const NO_PROFILER = { enterAt: 0, enterFrom: NEVER, leaveFrom: NEVER };

class Tally {
  calls = 0;
  ns = 0; // with the functions that it calls
  ownNs = 0;
  bytes = 0;
  ownBytes = 0;
}

/** A function as called by one other: its sums, this tick's, and the most in any one tick. */
class Site {
  sum = new Tally();
  tick = new Tally();
  worst = new Tally();
  children = new Map();

  constructor(name) {
    this.name = name;
  }
}

export class Profiler {
  enterAt = 0; // the interpreter's first instruction
  enterFrom = FLASH; // anywhere until that is found; then the heap, where viper code lies
  leaveFrom = NEVER;
  #frames = [];
  #root = new Site('');
  #byName = new Map();
  #touched = new Set();
  #ns = 0;
  #bytes = 0;
  #counted = 0;

  constructor(meter) {
    this.meter = meter;
    this.clear();
  }

  clear() {
    this.#closeTick();
    const forget = (site) => {
      [site.sum, site.worst] = [new Tally(), new Tally()];
      site.children.forEach(forget);
    };
    forget(this.#root);
    this.#byName.clear();
    this.ticks = this.collections = 0;
    this.busiest = { ns: 0, own: [] };
  }

  /** Code moves when the chip resets. */
  restart() {
    this.#frames.length = 0;
    this.leaveFrom = NEVER;
    this.#root = new Site('');
  }

  enter(pc, argument, sp, cycles) {
    const { heap } = this.meter;
    if (heap === null) return this.leaveFrom;
    const native = pc >= heap.start;
    if (!native && !this.enterAt && isCodeState(argument, heap)) {
      [this.enterAt, this.enterFrom] = [pc, heap.start];
    }
    if (native ? codeOf(argument) !== pc : pc !== this.enterAt) return this.leaveFrom;
    this.leave(sp, cycles);
    const fun = native ? argument : word(argument);
    const { children } = this.#frames.at(-1)?.site ?? this.#root;
    let site = children.get(codeOf(fun));
    if (!site) children.set(codeOf(fun), (site = new Site(functionName(fun, native))));
    site.tick.calls++;
    this.#touched.add(site);
    this.#frames.push({ site, sp, ns: this.#ns, bytes: this.#bytes });
    return (this.leaveFrom = sp);
  }

  leave(sp, cycles) {
    this.#charge(this.meter.busyNs + cycles * this.meter.cycleNs);
    const frames = this.#frames;
    while (frames.length && frames.at(-1).sp <= sp) this.#settle(frames.pop());
    return (this.leaveFrom = frames.at(-1)?.sp ?? NEVER);
  }

  /** Called between two runs of the core, once a tick. */
  endTick(atNs) {
    this.#charge(this.meter.busyNs);
    this.#frames.forEach((frame) => this.#settle(frame));
    const byName = new Map();
    for (const { name, tick } of this.#touched) {
      if (!byName.has(name)) byName.set(name, new Tally());
      for (const key in tick) byName.get(name)[key] += tick[key];
    }
    let ns = 0;
    for (const [name, tick] of byName) {
      if (!this.#byName.has(name)) this.#byName.set(name, new Site(name));
      accumulate(this.#byName.get(name), tick);
      ns += tick.ownNs;
    }
    if (ns > this.busiest.ns) {
      this.busiest = { ns, atNs, own: [...byName].map(([name, tick]) => [name, tick.ownNs]) };
    }
    for (const site of this.#touched) accumulate(site, site.tick);
    this.#closeTick();
    this.ticks++;
  }

  report() {
    const plain = ({ name, sum, worst, children }) => ({
      name,
      sum,
      worst,
      children: [...children.values()].filter((site) => site.sum.ns > 0).map(plain),
    });
    const { ticks, collections, busiest } = this;
    const functions = [...this.#byName.values()].map(plain);
    return { ticks, collections, busiest, functions, tree: plain(this.#root) };
  }

  #closeTick() {
    for (const site of this.#touched) site.tick = new Tally();
    this.#touched.clear();
  }

  /** Gives the running function what was spent since the last call. */
  #charge(ns) {
    const counted = this.meter.heap?.bytesSinceCollection ?? 0;
    const collected = counted < this.#counted;
    const bytes = collected ? counted : counted - this.#counted;
    const site = this.#frames.at(-1)?.site;
    if (site) {
      site.tick.ownNs += ns - this.#ns;
      site.tick.ownBytes += bytes;
    }
    this.collections += collected;
    this.#counted = counted;
    this.#bytes += bytes;
    this.#ns = ns;
  }

  #settle(frame) {
    frame.site.tick.ns += this.#ns - frame.ns;
    frame.site.tick.bytes += this.#bytes - frame.bytes;
    frame.ns = this.#ns;
    frame.bytes = this.#bytes;
    this.#touched.add(frame.site);
  }
}

function accumulate({ sum, worst }, tick) {
  for (const key in tick) {
    sum[key] += tick[key];
    worst[key] = Math.max(worst[key], tick[key]);
  }
}
