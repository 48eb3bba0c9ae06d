// The chip's budget: busy time, the gaps between motor updates, and free heap.

import { NO_PROFILER, Profiler } from './profiler.mjs';
import { Heap } from './vm.mjs';

const SAME_UPDATE_NS = 2e6; // two motors share the register that is watched

export class Meter {
  busyNs = 0;
  cycleNs = 8;
  heap = null;
  minFreeBytes = null;
  #updatedNs = null;

  constructor(profiling) {
    this.profiler = profiling ? new Profiler(this) : null;
    this.calls = this.profiler ?? NO_PROFILER;
    this.clear(0);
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
    if (this.#updatedNs !== null) {
      if (nowNs - this.#updatedNs < SAME_UPDATE_NS) return;
      this.worstGapNs = Math.max(this.worstGapNs, nowNs - this.#updatedNs);
    }
    this.#updatedNs = nowNs;
    this.profiler?.endTick(nowNs);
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
