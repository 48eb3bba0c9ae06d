// The chip's budget: busy time, the gaps between motor updates, and free heap.

import { NO_PROFILER, Profiler } from './profiler.mjs';
import { Heap } from './vm.mjs';

const SAME_UPDATE_NS = 2e6; // two motors share the register that is watched

export class Meter {
  busyNs = 0;
  cycleNs = 8;
  heap = null;
  minFreeBytes = null;
  profiler = null;
  calls = NO_PROFILER;
  #updatedNs = null;

  constructor() {
    this.clear(0);
  }

  startProfiling() {
    this.calls = this.profiler = new Profiler(this);
  }

  /** Starts the timing afresh. The least free heap counts from power-on. */
  clear(nowNs) {
    this.since = { nowNs, busyNs: this.busyNs };
    this.worstGapNs = 0;
    this.#updatedNs = null;
    this.profiler?.clear();
  }

  restart() {
    this.heap = this.#updatedNs = null;
    this.profiler?.restart();
  }

  motorUpdate(nowNs) {
    if (this.#updatedNs === null) {
      this.profiler?.skipTick();
    } else {
      if (nowNs - this.#updatedNs < SAME_UPDATE_NS) return;
      this.worstGapNs = Math.max(this.worstGapNs, nowNs - this.#updatedNs);
      this.profiler?.endTick(nowNs);
    }
    this.#updatedNs = nowNs;
  }

  sampleHeap() {
    this.heap ??= Heap.find();
    if (this.heap) this.minFreeBytes = Math.min(this.minFreeBytes ?? Infinity, this.heap.freeBytes);
  }

  report(nowNs) {
    return {
      ns: nowNs - this.since.nowNs,
      busyNs: this.busyNs - this.since.busyNs,
      worstGapNs: this.worstGapNs,
      minFreeBytes: this.minFreeBytes,
      profile: this.profiler?.report() ?? null,
    };
  }
}
