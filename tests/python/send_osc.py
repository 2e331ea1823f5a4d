"""Sends OSC to a port of this computer: send_osc.py PORT "/address 1 2 3" ..."""

import sys

from pythonosc.udp_client import SimpleUDPClient

client = SimpleUDPClient("127.0.0.1", int(sys.argv[1]))
for message in sys.argv[2:]:
    address, *numbers = message.split()
    client.send_message(address, [float(number) for number in numbers])
