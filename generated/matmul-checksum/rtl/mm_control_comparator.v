// A pipelined tree of two-rail cells. Its rails differ while two copies agree.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

// Synthesis would merge this logic with its twin, and so remove the protection.
(* keep_hierarchy = "yes", dont_touch = "yes", syn_hier = "hard", syn_preserve = 1, preserve *)
module mm_control_comparator (
  input  wire        clk_i,
  input  wire        rst_ni,
  input  wire [14:0] primary_i,
  input  wire [14:0] replica_i,
  output wire        zero_o,
  output wire        one_o
);
  reg  verdict_zero_q;
  reg  verdict_one_q;

  wire [14:0] value = ~replica_i;
  wire [7:0] level_1_zero = {primary_i[14], (primary_i[6:0] & primary_i[13:7]) | (value[6:0] & value[13:7])};
  wire [7:0] level_1_one = {value[14], (primary_i[6:0] & value[13:7]) | (value[6:0] & primary_i[13:7])};
  wire [3:0] level_2_zero = (level_1_zero[3:0] & level_1_zero[7:4]) | (level_1_one[3:0] & level_1_one[7:4]);
  wire [3:0] level_2_one = (level_1_zero[3:0] & level_1_one[7:4]) | (level_1_one[3:0] & level_1_zero[7:4]);
  wire [1:0] level_3_zero = (level_2_zero[1:0] & level_2_zero[3:2]) | (level_2_one[1:0] & level_2_one[3:2]);
  wire [1:0] level_3_one = (level_2_zero[1:0] & level_2_one[3:2]) | (level_2_one[1:0] & level_2_zero[3:2]);
  wire level_4_zero = (level_3_zero[0] & level_3_zero[1]) | (level_3_one[0] & level_3_one[1]);
  wire level_4_one = (level_3_zero[0] & level_3_one[1]) | (level_3_one[0] & level_3_zero[1]);

  always @(posedge clk_i) begin
    if (!rst_ni) begin
      verdict_zero_q <= 1'b0;
      verdict_one_q <= 1'b1;
    end else begin
      verdict_zero_q <= level_4_zero;
      verdict_one_q <= level_4_one;
    end
  end

  assign zero_o = verdict_zero_q;
  assign one_o = verdict_one_q;
endmodule

`default_nettype wire
