// Time and allocation by Python function, from the pushes and returns that the core reports.

import { FLASH, word } from './memory.mjs';
import { codeOf, contextOf, functionName, isCodeState } from './vm.mjs';

const NEVER = 0x7fffffff;
export const NO_PROFILER = { enterAt: 0, enterFrom: NEVER, leaveFrom: NEVER };

class Tally {
  calls = 0;
  heapFrames = 0; // calls whose frame was too large for the stack
  ns = 0; // with the functions that it calls
  ownNs = 0;
  bytes = 0;
  ownBytes = 0;
}

/** One function: its sums, this tick's, and the most in any one tick. */
class Account {
  sum = new Tally();
  tick = new Tally();
  worst = new Tally();

  constructor(name, context) {
    this.name = name;
    this.context = context;
  }
}

export class Profiler {
  enterAt = 0; // the interpreter's first instruction
  enterFrom = FLASH; // anywhere until that is found; then the heap, where viper code lies
  leaveFrom = NEVER;
  #frames = [];
  #accounts = new Map(); // by the address of the code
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
    for (const account of this.#accounts.values()) {
      [account.sum, account.worst] = [new Tally(), new Tally()];
    }
    this.ticks = 0;
    this.busiest = { ns: 0, own: [] };
  }

  /** Code moves when the chip resets. */
  restart() {
    this.#frames.length = 0;
    this.leaveFrom = NEVER;
    this.#accounts.clear();
  }

  enter(pc, argument, sp, cycles) {
    const { heap } = this.meter;
    if (heap === null) return this.leaveFrom;
    const native = pc >= heap.start;
    if (!native && !this.enterAt && isCodeState(argument, heap)) {
      [this.enterAt, this.enterFrom] = [pc, heap.start];
    }
    if (native ? codeOf(argument) !== pc : pc !== this.enterAt) return this.leaveFrom;
    // Such a frame is given back at the return, so it costs time but leaves no garbage.
    const frameBytes = native ? 0 : heap.sizeOf(argument);
    if (heap.bytesSinceCollection >= this.#counted + frameBytes) this.#counted += frameBytes;
    this.leave(sp, cycles);
    const fun = native ? argument : word(argument);
    let account = this.#accounts.get(codeOf(fun));
    // Code that runs once, such as a module's, is collected, and other code may take its place.
    if (account?.context !== contextOf(fun) || account.name.endsWith('<module>')) {
      account = new Account(functionName(fun, native), contextOf(fun));
      this.#accounts.set(codeOf(fun), account);
    }
    account.tick.calls++;
    if (frameBytes) account.tick.heapFrames++;
    this.#touched.add(account);
    this.#frames.push({ account, sp, ns: this.#ns, bytes: this.#bytes });
    return (this.leaveFrom = sp);
  }

  leave(sp, cycles) {
    this.#charge(this.meter.busyNs + cycles * this.meter.cycleNs);
    const frames = this.#frames;
    while (frames.length && frames.at(-1).sp <= sp) this.#settle(frames.pop());
    return (this.leaveFrom = frames.at(-1)?.sp ?? NEVER);
  }

  skipTick() {
    this.#catchUp();
    this.#closeTick();
  }

  endTick(atNs) {
    this.#catchUp();
    const own = [...this.#touched].map(({ name, tick }) => [name, tick.ownNs]);
    const ns = own.reduce((total, [, ownNs]) => total + ownNs, 0);
    if (ns > this.busiest.ns) this.busiest = { ns, atNs, own };
    for (const { sum, worst, tick } of this.#touched) {
      for (const key in tick) {
        sum[key] += tick[key];
        worst[key] = Math.max(worst[key], tick[key]);
      }
    }
    this.#closeTick();
    this.ticks++;
  }

  report() {
    const functions = [...this.#accounts.values()].filter(({ sum }) => sum.ns > 0);
    return { ticks: this.ticks, busiest: this.busiest, functions };
  }

  #catchUp() {
    this.#charge(this.meter.busyNs);
    this.#frames.forEach((frame) => this.#settle(frame));
  }

  #closeTick() {
    for (const account of this.#touched) account.tick = new Tally();
    this.#touched.clear();
  }

  /** Gives the running function what was spent since the last call. */
  #charge(ns) {
    const counted = this.meter.heap?.bytesSinceCollection ?? 0;
    const bytes = counted < this.#counted ? counted : counted - this.#counted;
    const account = this.#frames.at(-1)?.account;
    if (account) {
      account.tick.ownNs += ns - this.#ns;
      account.tick.ownBytes += bytes;
    }
    this.#counted = counted;
    this.#bytes += bytes;
    this.#ns = ns;
  }

  #settle(frame) {
    frame.account.tick.ns += this.#ns - frame.ns;
    frame.account.tick.bytes += this.#bytes - frame.bytes;
    frame.ns = this.#ns;
    frame.bytes = this.#bytes;
    this.#touched.add(frame.account);
  }
}
