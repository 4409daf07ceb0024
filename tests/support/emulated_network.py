"""A network for the emulated Pico W. It answers in this process, and opens no socket.

The emulator's own bridge sends packets to the internet, so it must never be attached.
"""

import struct

from rp2040py.external.cyw43 import net
from rp2040py.external.cyw43.bus import GSPIBus

_MAC = bytes.fromhex("020000000001")
# From the range that is kept for documentation.
_ROUTER, _BOARD, _SERVER = (bytes((192, 0, 2, last)) for last in (1, 50, 123))
_IPV4, _ARP, _UDP = 0x0800, 0x0806, 17
_DELAY_US = 3000


class Network:
    def __init__(self, pico):
        self._pico = pico
        self.asked = []  # the UDP port of each packet that the board sent
        self._bus = GSPIBus()
        self._bus.attach_gpio(pico.mcu, clk=29, data=24, cs=25)
        self._bus.nat_bridge = self

    def reset(self):
        """The bus calls this when the board leaves the network."""

    def _reply(self, mac, kind, payload):
        frame = net.pack_ethernet(mac, _MAC, kind, payload)
        self._pico.schedule(
            self._pico.now_us + 2 * _DELAY_US, lambda: self._bus.queue_rx_ethernet_frame(frame)
        )

    def handle_outbound_ethernet_frame(self, frame):
        mac, kind, body = frame[6:12], int.from_bytes(frame[12:14], "big"), frame[14:]
        if kind == _ARP and body[7] == 1 and body[24:28] in (_ROUTER, _SERVER):
            self._reply(mac, _ARP, net.pack_arp(2, _MAC, body[24:28], mac, body[14:18]))
        if kind != _IPV4 or body[9] != _UDP:
            return
        udp = body[(body[0] & 15) * 4 :]
        their_port, port, length = struct.unpack_from(">HHH", udp)
        self.asked.append(port)
        serve = {67: self._dhcp, 53: self._dns, 123: self._ntp}.get(port)
        if serve:
            ends = (_ROUTER, b"\xff" * 4) if port == 67 else (body[16:20], _BOARD)
            datagram = net.pack_udp(*ends, port, their_port, serve(udp[8:length]))
            self._reply(mac, _IPV4, net.pack_ipv4(*ends, _UDP, datagram))

    def _dhcp(self, request):
        discovers = b"\x35\x01\x01" in request[240:]
        options = {53: b"\x02" if discovers else b"\x05", 51: (86400).to_bytes(4, "big")}
        options |= {1: b"\xff\xff\xff\x00", 3: _ROUTER, 6: _ROUTER, 54: _ROUTER}
        return net.pack_dhcp(
            2, int.from_bytes(request[4:8], "big"), request[28:34], _BOARD, options
        )

    def _dns(self, query):
        answer = b"\xc0\x0c\x00\x01\x00\x01\x00\x00\x00\x3c\x00\x04" + _SERVER
        return query[:2] + b"\x81\x80\x00\x01\x00\x01\x00\x00\x00\x00" + query[12:] + answer

    def _ntp(self, request):
        stamp = ((self._pico.now_us + _DELAY_US) << 32) // 10**6 + (3_155_673_600 << 32)
        head = struct.pack(">BBHII4s", 0x24, 2, 0, 20, 10, b"TEST")
        return head + struct.pack(">Q8sQQ", stamp, request[40:48], stamp, stamp)
