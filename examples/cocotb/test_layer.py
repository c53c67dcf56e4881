"""Runs a layer through the core, and then upsets one of its weights and waits for the interrupt."""

import json
import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotb_tools.runner import get_results, get_runner

from buses import Registers, receive, send

BUILD = Path(__file__).resolve().parent / "build"
MANIFEST = json.loads((BUILD / "layer/manifest.json").read_text())
ROWS, COLS, SHIFT = (MANIFEST["parameters"][name] for name in ("rows", "cols", "shift"))
ERROR, FAULT = 1 << 0, 1 << 4


async def start(dut):
    for port in MANIFEST["ports"]:
        if port["direction"] == "in" and port["name"] != "aclk":
            dut[port["name"]].value = 0
    Clock(dut.aclk, 10, unit="ns").start()
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    return Registers(dut, MANIFEST)


def matrix(rows, cols):
    return [[random.randint(-128, 127) for _ in range(cols)] for _ in range(rows)]


def layer(a, b, bias):
    sums = [[bias[j] + sum(row[k] * b[k][j] for k in range(ROWS)) for j in range(COLS)] for row in a]
    return [[max(-128, min(127, (value + (1 << SHIFT - 1)) >> SHIFT)) for value in row] for row in sums]


def run(dut, a, b):
    cocotb.start_soon(send(dut, "s_axis_a", a))
    cocotb.start_soon(send(dut, "s_axis_b", b))
    return cocotb.start_soon(receive(dut, "m_axis_c"))


@cocotb.test(timeout_time=100, timeout_unit="us")
async def computes_a_layer(dut):
    registers = await start(dut)
    for _ in range(3):
        a, b, bias = matrix(20, ROWS), matrix(ROWS, COLS), [random.randint(-5000, 5000) for _ in range(COLS)]
        for column, value in enumerate(bias):
            await registers.write("constant_bias", value, column)
        assert await run(dut, a, b) == layer(a, b, bias)
    assert await registers.read("status") == 0


@cocotb.test(timeout_time=100, timeout_unit="us")
async def interrupts_on_a_fault(dut):
    registers = await start(dut)
    await registers.write("irq_enable", ERROR)
    results = run(dut, [[1] * ROWS] * 40, matrix(ROWS, COLS))
    await ClockCycles(dut.aclk, 20)
    await FallingEdge(dut.aclk)
    weight = dut.engine.array.mesh.pe_1_2.b_q
    weight.value = int(weight.value) ^ 4
    await RisingEdge(dut.irq)
    await results
    assert await registers.read("status") == ERROR | FAULT


if __name__ == "__main__":
    runner, folder = get_runner(sys.argv[1]), BUILD / sys.argv[1]
    sources = [BUILD / "layer" / path for path in (BUILD / "layer/files.f").read_text().split()]
    runner.build(sources=sources, hdl_toplevel="layer", build_dir=folder, timescale=("1ns", "1ps"), always=True)
    tests, failures = get_results(runner.test(hdl_toplevel="layer", test_module="test_layer", seed=1))
    sys.exit(tests == 0 or failures > 0)
