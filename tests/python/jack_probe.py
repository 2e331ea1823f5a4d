"""Plays noise into the standalone app's left input over JACK, and prints the ears' energies."""

import threading
import time

import jack
import numpy as np

client = jack.Client("probe", no_start_server=True)
source = client.outports.register("noise")
ears = [client.inports.register(name) for name in ("left", "right")]
random = np.random.default_rng(1)
energies = []
enough = threading.Event()


@client.set_process_callback
def process(frames):
    source.get_array()[:] = random.uniform(-0.2, 0.2, frames)
    heard = [float(np.sum(ear.get_array() ** 2)) for ear in ears]
    if heard[0] > 0:
        energies.append(heard)
    if len(energies) >= 100:
        enough.set()


def ports(**kind):
    for _ in range(300):
        if len(found := client.get_ports("tragus", is_audio=True, **kind)) == 2:
            return found
        time.sleep(0.1)
    raise SystemExit("the app has no stereo ports")


with client:
    client.connect(source, ports(is_input=True)[0])
    for output, ear in zip(ports(is_output=True), ears):
        client.connect(output, ear)
    if not enough.wait(30):
        raise SystemExit("the app is silent")
print(*np.sum(energies, axis=0))
