// Runs largest_bench in an event-driven simulator. Start it in the folder that holds tb/.
// A failure ends in $fatal, since `vvp -n` takes $stop for success. +waves writes waves.vcd.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module largest_tb;
  reg  aclk = 1'b0;
  wire done;
  wire failed;

  largest_bench bench (
    .aclk(aclk),
    .done(done),
    .failed(failed)
  );

  initial begin
    if ($test$plusargs("waves")) begin
      $dumpfile("waves.vcd");
      $dumpvars(0, bench);
    end
    #1;
    while (done !== 1'b1) #5 aclk = ~aclk;
    if (failed) $fatal(1, "the testbench failed");
    else $finish;
  end
endmodule

`default_nettype wire
