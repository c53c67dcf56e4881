#!/bin/sh
# Runs a command with the newest Verilator, Yosys, Icarus and cocotb that Systolith is tested on, which micromamba gets from conda-forge.
set -eu
packages='verilator=5.052 yosys=0.69 iverilog=13 cocotb=2.0'
folder=${XDG_CACHE_HOME:-$HOME/.cache}/systolith-tools/$(echo "$packages" | tr ' =' '_-')

if [ ! -e "$folder/.complete" ]; then
  echo "Installing with micromamba, in $folder: $packages"
  rm -rf "$folder"
  # shellcheck disable=SC2086
  micromamba create -q -y -p "$folder" --override-channels -c conda-forge $packages
  : >"$folder/.complete"
fi
PATH=$folder/bin:$PATH exec "$@"
