// An RP2040 that does as backend.py orders. The first line sets it up; each later one is an order.

import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

import { Board, Crash } from './board.mjs';
import { Link } from './link.mjs';
import { bytes, flash } from './memory.mjs';
import { Meter } from './meter.mjs';
import { patchBootRom } from './storage.mjs';

const HEAP_SAMPLE_NS = 2e6;
const TIMED_OUT = 1;

console.warn = () => {}; // rp2040js remarks on each register that it does not model
const link = new Link();
const setup = link.read();
const emulator = await import(pathToFileURL(setup.emulator));
bytes.set(Buffer.from(setup.rom, 'hex'));
patchBootRom();
flash.set(readFileSync(setup.flash));

const meter = new Meter();
let board = new Board(emulator, link, setup.wiring, meter, null);
if (setup.justCopied) board.watchdog.reason = TIMED_OUT; // the boot ROM restarts by the watchdog

function reset(cause) {
  board.tell('reset', cause);
  if (cause === 'power') {
    board.watchdog.reason = 0;
    board.watchdog.scratchData.fill(0);
  }
  meter.restart();
  board = new Board(emulator, link, setup.wiring, meter, board);
}

const orders = {
  run(untilMicros, usb, uart, deaf, edges, device, asleep) {
    board.usb.asleep = asleep;
    board.usb.deaf = deaf;
    board.usb.send(Buffer.from(usb, 'hex'));
    board.uart.send(Buffer.from(uart, 'hex'));
    board.device.send(Buffer.from(device, 'hex'));
    board.play(edges);
    while (board.nowNs < untilMicros * 1000 && !board.resetting) {
      board.runUntil(Math.min(untilMicros * 1000, board.nowNs + HEAP_SAMPLE_NS), setup.fast);
      meter.sampleHeap();
    }
    for (const port of ['usb', 'uart', 'device']) {
      const { received } = board[port];
      if (received.length) board.tell(port, Buffer.from(received.splice(0)).toString('hex'));
    }
    if (board.resetting) reset('watchdog');
    return board.usb.room;
  },
  profile: () => meter.startProfiling(),
  clear: () => meter.clear(board.nowNs),
  measure: () => meter.report(board.nowNs),
  hang: () => (board.hung = true),
  cutPower: () => reset('power'),
  saveFlash: () => writeFileSync(setup.flash, flash),
};

try {
  for (let result = null; ; ) {
    const [order, ...values] = board.ask('done', result);
    result = orders[order](...values) ?? null;
  }
} catch (error) {
  if (!(error instanceof Crash)) throw error;
  board.ask('crash', error.message);
}
