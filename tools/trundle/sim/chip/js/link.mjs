// Lock-step with the world, over standard input and output: one JSON value a line.
// An event is [microseconds, name, ...values]. Events queue until one needs an answer.

import { readSync, writeSync } from 'node:fs';

const chunk = Buffer.alloc(1 << 16);

export class Link {
  #events = [];

  tell(event) {
    this.#events.push(event);
  }

  ask(event) {
    this.#events.push(event);
    const line = Buffer.from(JSON.stringify(this.#events) + '\n');
    this.#events.length = 0;
    for (let sent = 0; sent < line.length; ) sent += writeSync(1, line, sent);
    return this.read();
  }

  read() {
    let line = '';
    while (!line.endsWith('\n')) {
      const count = readSync(0, chunk);
      if (count === 0) process.exit(0); // the world has gone
      line += chunk.latin1Slice(0, count);
    }
    return JSON.parse(line);
  }
}
