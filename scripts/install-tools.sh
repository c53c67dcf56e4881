#!/bin/sh
# Installs the simulators, Yosys, nextpnr and a compiler where they are missing, from apt or Homebrew, and says so first.
# With --tests it adds what only some tests use, which are otherwise skipped.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

if ! has node || ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 100 + b >= 2019 ? 0 : 1)'; then
  echo "Systolith needs Node.js 20.19 or later: see https://nodejs.org" >&2
  exit 3
fi

apt_packages=
brew_formulas=
need() { # program, apt package, Homebrew formula
  has "$1" && return
  apt_packages="$apt_packages $2"
  brew_formulas="$brew_formulas $3"
}
need iverilog iverilog icarus-verilog
need verilator verilator verilator
need yosys yosys yosys
need nextpnr-ice40 nextpnr-ice40 nextpnr-ice40
# Verilator's makefile names its own compiler.
compiler=$(sed -n 's/^CXX *= *\([^ ]*\).*/\1/p' "$(verilator --getenv VERILATOR_ROOT 2>/dev/null)/include/verilated.mk" 2>/dev/null || true)
need "${compiler:-c++}" g++ gcc
need make make make
need git git git
if [ "${1:-}" = --tests ]; then
  need chromium 'chromium fonts-dejavu-core' ''
  need tclsh tcl tcl-tk
  need icepack fpga-icestorm icestorm
  need ps procps ''
  need riscv64-unknown-elf-gcc gcc-riscv64-unknown-elf ''
fi
[ -n "$apt_packages" ] || exit 0

if has apt-get; then
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  echo "Installing with ${sudo:+sudo }apt-get:$apt_packages"
  $sudo apt-get update -qq
  # shellcheck disable=SC2086
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $apt_packages
elif has brew; then
  echo "Installing with Homebrew:$brew_formulas"
  # shellcheck disable=SC2086
  brew install $brew_formulas
else
  echo "Neither apt-get nor Homebrew is here. Please install:$apt_packages" >&2
  exit 3
fi
