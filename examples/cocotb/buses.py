"""Just enough of AXI4-Stream and AXI4-Lite to drive a core. cocotbext-axi has fuller models, which fit the same ports."""

import cocotb
from cocotb.triggers import RisingEdge


async def offer(dut, prefix, **fields):
    """Sends one transfer on the channel whose signals start with `prefix`."""
    for name, value in fields.items():
        dut[prefix + name].value = value
    dut[prefix + "valid"].value = 1
    await RisingEdge(dut.aclk)
    while not dut[prefix + "ready"].value:
        await RisingEdge(dut.aclk)
    dut[prefix + "valid"].value = 0


async def take(dut, prefix, *names):
    """Receives one transfer, and gives those of its fields."""
    dut[prefix + "ready"].value = 1
    await RisingEdge(dut.aclk)
    while not dut[prefix + "valid"].value:
        await RisingEdge(dut.aclk)
    dut[prefix + "ready"].value = 0
    return [int(dut[prefix + name].value) for name in names]


async def send(dut, port, rows):
    """Sends a packet of int8, a row in each beat."""
    for index, row in enumerate(rows):
        data = int.from_bytes(bytes(value & 0xFF for value in row), "little")
        await offer(dut, port + "_t", data=data, last=index == len(rows) - 1)


async def receive(dut, port):
    rows, last = [], False
    while not last:
        data, last = await take(dut, port + "_t", "data", "last")
        rows.append([byte - 256 * (byte > 127) for byte in data.to_bytes(len(dut[port + "_tdata"]) // 8, "little")])
    return rows


class Registers:
    """A core's registers, by the names in its manifest."""

    def __init__(self, dut, manifest):
        self.dut = dut
        self.offsets = {register["name"]: register["offset"] for register in manifest["bus"]["registers"]}

    async def write(self, name, value, word=0):
        address = cocotb.start_soon(offer(self.dut, "s_axil_aw", addr=self.offsets[name] + 4 * word))
        await offer(self.dut, "s_axil_w", data=value & 0xFFFFFFFF, strb=0xF)
        await address
        assert await take(self.dut, "s_axil_b", "resp") == [0]

    async def read(self, name):
        await offer(self.dut, "s_axil_ar", addr=self.offsets[name])
        data, resp = await take(self.dut, "s_axil_r", "data", "resp")
        assert resp == 0
        return data
