// Joins the chip's GPIO, PWM, ADC and I2C to the world.

const FUNCTION_PWM = 4;
const [PWM_SLICE_BYTES, PWM_COMPARE, PWM_ENABLE_ALL] = [0x14, 0x0c, 0xa0];
const FIRST_ADC_PIN = 26;
const ADC_NS = 2000;
const I2C_STUCK = 110;

/** Reports each pin's level or pulse width as it changes. `wiring` names the pins that answer. */
export function wirePins(board, wiring, onMotorUpdate) {
  const { mcu } = board;
  const pulses = mcu.gpio.map(() => 0);
  const levels = mcu.gpio.map(() => null);

  const report = (pin) => {
    const { index } = pin;
    if (wiring.high.includes(index)) return pin.setInputValue(true);
    if (wiring.bridges.includes(index)) {
      const high = Number(pin.outputEnable && pin.outputValue);
      const share = pin.functionSelect === FUNCTION_PWM ? duty(mcu, index) : high;
      if (share !== pulses[index]) board.tell('duty', index, (pulses[index] = share));
      return;
    }
    const pulse = pin.functionSelect === FUNCTION_PWM ? pulseMicros(mcu, index) : 0;
    if (pulse !== pulses[index]) board.tell('pwm', index, (pulses[index] = pulse));
    const driven = pin.functionSelect !== FUNCTION_PWM && pin.outputEnable;
    const level = driven ? Number(pin.outputValue) : null;
    if (level === levels[index]) return;
    levels[index] = level;
    if (wiring.answering.includes(index)) board.play(board.ask('probe', index, level));
    else board.tell('pin', index, level);
    if (!wiring.inputs.includes(index)) pin.setInputValue(level === 1);
  };
  for (const pin of mcu.gpio) pin.checkForUpdates = () => report(pin);

  // The world wants widths, not edges; without their alarms the chip also sleeps longer.
  for (const slice of mcu.pwm.channels) {
    slice.alarmA.enable = slice.alarmB.enable = slice.alarmBottom.enable = false;
  }
  const write = mcu.pwm.writeUint32.bind(mcu.pwm);
  const motorCompare = ((wiring.motor >> 1) & 7) * PWM_SLICE_BYTES + PWM_COMPARE;
  mcu.pwm.writeUint32 = (register, value) => {
    write(register, value);
    const slice = Math.floor(register / PWM_SLICE_BYTES);
    for (const pin of mcu.gpio) {
      if (register >= PWM_ENABLE_ALL || ((pin.index >> 1) & 7) === slice) report(pin);
    }
    if (register === motorCompare && wiring.motor !== null) onMotorUpdate();
  };
}

function duty(mcu, pin) {
  const { csr, cc, top } = mcu.pwm.channels[(pin >> 1) & 7];
  return csr & 1 ? Math.min((pin & 1 ? cc >>> 16 : cc & 0xffff) / (top + 1), 1) : 0;
}

function pulseMicros(mcu, pin) {
  const { csr, cc, top, timer } = mcu.pwm.channels[(pin >> 1) & 7];
  const counts = pin & 1 ? cc >>> 16 : cc & 0xffff;
  return csr & 1 && counts <= top ? timer.toNanos(counts) / 1000 : 0;
}

export function wireAdc(board) {
  const { adc } = board.mcu;
  let counts = 0;
  const converted = board.mcu.clock.createAlarm(() => adc.completeADCRead(counts, false));
  adc.onADCRead = (channel) => {
    counts = board.ask('adc', FIRST_ADC_PIN + channel);
    converted.schedule(ADC_NS);
  };
}

/** Each byte takes nine periods of the clock that the firmware set, as on the wire. */
export function wireI2c(board, index) {
  const { mcu } = board;
  const i2c = mcu.i2c[index];
  let finish = null;
  const clocked = mcu.clock.createAlarm(() => finish());
  const afterByte = (action) => {
    finish = action;
    clocked.schedule((9e9 * (i2c.sclLowPeriod + i2c.sclHighPeriod)) / mcu.clkSys);
  };
  const connect = (address) => {
    const error = board.ask('i2c_start', address);
    if (error === I2C_STUCK) afterByte(() => connect(address));
    else afterByte(() => i2c.completeConnect(error === 0));
  };
  i2c.onConnect = connect;
  i2c.onWriteByte = (value) => {
    board.tell('i2c_write', value);
    afterByte(() => i2c.completeWrite(true));
  };
  i2c.onReadByte = () => {
    const value = board.ask('i2c_read');
    afterByte(() => i2c.completeRead(value));
  };
  i2c.onStop = () => {
    board.tell('i2c_stop');
    i2c.completeStop();
  };

  // The SDK takes "transmit FIFO empty" to mean that the byte has left; rp2040js says so early.
  const [RAW_STATUS, TX_EMPTY, ENABLE] = [0x34, 1 << 4, 0x6c];
  const read = i2c.readUint32.bind(i2c);
  i2c.readUint32 = (register) => {
    if (register !== RAW_STATUS) return read(register);
    return (read(register) & ~TX_EMPTY) | (i2c.busy || !i2c.txFIFO.empty ? 0 : TX_EMPTY);
  };
  const write = i2c.writeUint32.bind(i2c);
  i2c.writeUint32 = (register, value) => {
    if (register === ENABLE && !(value & 1) && i2c.busy) {
      clocked.cancel(); // a transfer that timed out
      i2c.txFIFO.reset();
      i2c.completeStop();
    }
    write(register, value);
  };
}
