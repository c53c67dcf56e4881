// Two copies of largest in lockstep.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module largest_largest_pair (
  input  wire       clk_i,
  input  wire       rst_ni,
  input  wire [7:0] x_i,
  output wire [7:0] fourth_o,
  output wire       alarm_fault_o,
  output wire [1:0] rails_fault_o
);
  wire [7:0] primary_fourth;
  wire [7:0] replica_fourth;
  wire comparator_zero;
  wire comparator_one;

  largest_largest primary (
    .clk_i(clk_i),
    .rst_ni(rst_ni),
    .x_i(x_i),
    .fourth_o(primary_fourth)
  );

  largest_largest replica (
    .clk_i(clk_i),
    .rst_ni(rst_ni),
    .x_i(x_i),
    .fourth_o(replica_fourth)
  );

  largest_largest_comparator comparator (
    .clk_i(clk_i),
    .rst_ni(rst_ni),
    .primary_i(primary_fourth),
    .replica_i(replica_fourth),
    .zero_o(comparator_zero),
    .one_o(comparator_one)
  );

  assign fourth_o = primary_fourth;
  assign alarm_fault_o = comparator_zero == comparator_one;
  assign rails_fault_o = {comparator_one, comparator_zero};
endmodule

`default_nettype wire
