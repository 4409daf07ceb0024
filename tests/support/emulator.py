"""The bundle on an emulated Pico, with the simulator's chip models on its I2C bus."""

import os
from functools import partial
from pathlib import Path

from littlefs import LittleFS
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals.i2c import R_TX_EMPTY, I2CMode
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from lastclock.device.screen import Screen
from lastclock.install import boards
from lastclock.sim.world.broadcast import Broadcast
from lastclock.sim.world.ds3231 import Ds3231
from lastclock.sim.world.max7219 import Max7219s
from lastclock.sim.world.panel import Panel
from support import rig
from support.emulated_network import Network

# Moving its clock once in 64 instructions is quicker, and blurs it by under a microsecond.
os.environ.setdefault("RP2040PY_CLOCK_TICK_BATCH", "64")

IMAGE_VARIABLE = "LASTCLOCK_PICO_UF2"
W_IMAGE_VARIABLE = "LASTCLOCK_PICO_W_UF2"
PINS = boards.load("pico").pins
_FILESYSTEMS = {"pico": (0xA0000, 352), "pico-w": (0x12C000, 212)}  # start, and blocks
_BYTE_NS = 22_500


def _mend_uart(mcu, uart):
    """rp2040py raises a transmit interrupt that cannot be cleared, which hangs MicroPython.
    Its FIFO is never full, so the interrupt is never needed."""
    uart.check_interrupts = lambda: mcu.set_interrupt(
        uart.irq, bool(uart._interrupt_status & uart._interrupt_mask)
    )


def _starts_us(times_us):
    """The first of each burst."""
    return [b for a, b in zip([0, *times_us], times_us, strict=False) if b - a > 300_000]


class EmulatedPico:
    """Offers what VirtualSimulator does, so that VirtualTransport can drive it."""

    def __init__(self, image, files, start_us, board="pico"):
        self._start_us = start_us
        self._simulator = Simulator()
        mcu = self.mcu = self._simulator.rp2040
        self._clock = self._simulator.clock
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(Path(image), mcu)
        self._install(files, *_FILESYSTEMS[board])
        self.console = bytearray()
        self.feed = []  # (when, one byte)
        self.transfers = []  # (when the transfer began, page) for display data
        self.restarts = 0
        self._wake_on = ""
        self._inbox = bytearray()
        self._cdc = USBCDC(mcu.usb_ctrl)
        self._cdc.on_serial_data = self._on_console
        # The stock host answers every read at once, with nothing if need be, which floods the
        # CPU with interrupts. A real one leaves the read pending.
        self._read = None
        mcu.usb_ctrl.on_endpoint_read = self._on_usb_read
        mcu.uart[1].on_byte = lambda byte: self.feed.append((self.now_us, bytes([byte])))
        for uart in mcu.uart:
            _mend_uart(mcu, uart)
        mcu.watchdog.on_watchdog_trigger = self.reset
        self.rtc = Ds3231(lambda: self.now_us)
        self.rtc.on_change = self._plan_edge
        self.panel = Panel("ssd1306")
        self.panel.on_data = self._on_pixels
        self.sqw_wired = True
        self._edge = self._clock.create_alarm(self._on_edge)
        self._stop = self._clock.create_alarm(self._simulator.stop)
        self._wire_i2c(mcu.i2c[0])
        self._pull_up()
        self._quiet_us = {"feed": 0, "gps": 0}
        self.network = Network(self) if board == "pico-w" else None
        mcu.core.pc = 0x10000000

    @property
    def now_us(self):
        return self._start_us + int(self._clock.nanos) // 1000

    def _install(self, files, start, blocks):
        fs = LittleFS(block_size=4096, block_count=blocks, prog_size=256, disk_version=0x20000)
        for name, data in files.items():
            if "/" in name:
                fs.makedirs(name.rpartition("/")[0], exist_ok=True)
            with fs.open(name, "wb") as file:
                file.write(data)
        self.filesystem = self.mcu.flash[start : start + 4096 * blocks]
        self.filesystem[:] = bytes(fs.context.buffer)

    def _pull_up(self):
        for name in ("sda", "scl", "sqw", "button"):
            self.mcu.gpio[PINS[name]].set_input_value(True)

    def reset(self, by_watchdog=True):
        self.restarts += 1
        self._read = None
        self.mcu.enter_reset(from_watchdog=by_watchdog)
        self.mcu.leave_reset()
        self._pull_up()

    def _wire_i2c(self, i2c):
        state = {}
        byte_time = self._clock.create_alarm(lambda: state["then"]())

        def after_a_byte(action):
            state["then"] = action
            byte_time.schedule(_BYTE_NS)

        def refuse():
            i2c.complete_connect(False)
            i2c._set_interrupts(R_TX_EMPTY)  # as the chip does when an abort flushes its FIFO

        def connect(address, mode):
            chip = state["chip"] = {0x68: self.rtc, 0x3C: self.panel}.get(address)
            self._began_us = self.now_us
            if chip:
                chip.start(mode == I2CMode.READ)
            after_a_byte(lambda: i2c.complete_connect(True) if chip else refuse())

        i2c.on_connect = connect
        i2c.on_write_byte = lambda byte: after_a_byte(
            lambda: (state["chip"].write(byte), i2c.complete_write(True))
        )
        i2c.on_read_byte = lambda ack: after_a_byte(lambda: i2c.complete_read(state["chip"].read()))

    def _on_pixels(self, page):
        if not self.transfers or self.transfers[-1][0] != self._began_us:
            self.transfers.append((self._began_us, page))

    def _plan_edge(self):
        self._edge.cancel()
        if edge := self.rtc.next_edge():
            self._level = edge[1]
            self._edge.schedule((edge[0] - self.now_us) * 1000)

    def _on_edge(self):
        if self.sqw_wired:
            self.mcu.gpio[PINS["sqw"]].set_input_value(bool(self._level))
        self._plan_edge()

    def _on_console(self, data):
        self.console += data
        if self._wake_on == "console":
            self._simulator.stop()

    def _on_usb_read(self, endpoint, size):
        if endpoint:
            self._read = (endpoint, size)
            self._deliver()

    def _deliver(self):
        if self._read and self._inbox:
            (endpoint, size), self._read = self._read, None
            packet, self._inbox = self._inbox[:size], self._inbox[size:]
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, packet)

    def send(self, port, data, baud=9600):
        if port == "console":
            self._inbox += data
            self._deliver()
            return
        uart = self.mcu.uart[port == "feed"]
        start_us = max(self.now_us, self._quiet_us[port])
        for count, byte in enumerate(data, 1):  # one at a time
            self._quiet_us[port] = start_us + count * 10**7 // baud
            self.schedule(self._quiet_us[port], partial(uart.feed_byte, byte))

    def schedule(self, at_us, action):
        self._clock.create_alarm(action).schedule(max(0, at_us - self.now_us) * 1000)

    def attach_gps(self):
        """A u-blox that sends about 490 bytes a second."""
        broadcast = self.gps = Broadcast()
        broadcast.ublox, broadcast.gsv_first = True, 6
        self.mcu.uart[0].on_byte = lambda byte: setattr(broadcast, "asked", True)
        pin = self.mcu.gpio[PINS["pps"]]

        def second(at_us):
            for us, level in broadcast.edges():
                self.schedule(at_us + us, partial(pin.set_input_value, bool(level)))
            for us, data in broadcast.bursts(at_us // 10**6, False):
                self.schedule(at_us + us, partial(self.send, "gps", data))
            if broadcast.attached:
                self.schedule(at_us + 900_000, partial(second, at_us + 10**6))

        second((self.now_us // 10**6 + 1) * 10**6)

    def digit_starts_us(self):
        """When each change of the large digits began to be sent."""
        return _starts_us([at_us for at_us, page in self.transfers if 1 <= page <= 5])

    def attach_leds(self, kind):
        """Pin by pin. One that the board does not drive high is pulled down."""
        leds = self.leds = Max7219s(kind)
        self.led_changes_us = []
        leds.on_change = lambda: self.led_changes_us.append(self.now_us)
        data, clock, load = (self.mcu.gpio[PINS["led_" + name]] for name in ("din", "clk", "cs"))
        high = GPIOPinState.HIGH
        clock.add_listener(lambda state, _: state == high and leds.shift(data.value == high, 1))
        load.add_listener(lambda state, _: leds.load(state == high))

    def led_starts_us(self):
        """When each change of the LEDs first showed."""
        return _starts_us(self.led_changes_us)

    def run(self, seconds, wake_on=""):
        simulator = self._simulator
        self._wake_on = wake_on
        self._stop.schedule(seconds * 1e9)
        simulator.stopped = False
        while not simulator.stopped:
            simulator._execute_batch()
        self._stop.cancel()

    def screen(self):
        return Screen(self.panel.visible(), self.panel.level())

    def take_prompt(self, timeout_s=20):
        self.console.clear()
        self.send("console", b"\x15repl\n")
        end_us = self.now_us + timeout_s * 1e6
        while not self.console.endswith(b">>> "):
            assert self.now_us < end_us, self.console
            self.run(0.05)

    def at_prompt(self, code, timeout_s=20):
        """Run code through the raw REPL, and return what it printed."""
        self.send("console", b"\r\x01")
        self.run(0.1)
        self.console.clear()
        self.send("console", code.encode() + b"\x04")
        end_us = self.now_us + timeout_s * 1e6
        while not self.console.endswith(b"\x04>") and self.now_us < end_us:
            self.run(0.05)
        output, error, _ = self.console.removeprefix(b"OK").decode().split("\x04")
        assert not error, error
        return output


def successor(image, donor, board="pico", prelude=""):
    """A Pico about to power up with that simulated clock's flash and RTC."""
    files = rig.built(board) | {path.name: path.read_bytes() for path in donor.flash.glob("*.json")}
    files["main.py"] = prelude.encode() + files["main.py"]
    pico = EmulatedPico(image, files, donor.now_us, board)
    pico.rtc.registers[:], pico.rtc.phase_ns = bytes(donor.rtc().registers), donor.rtc().phase_ns
    pico.rtc.on_change()
    return pico


def already_set(image, scratch, start=rig.START, board="pico", **settings):
    """A Pico about to power up with the flash and the RTC of a clock that has been set."""
    with rig.Rig(scratch, start, board=board) as donor:
        donor.ready(**settings).clock.load_iers()
        return successor(image, donor, board)
