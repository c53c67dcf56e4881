// Sums the lanes of b for a check column.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
// verilator lint_off TIMESCALEMOD
`default_nettype none

module mm_check_b_encoder (
  input  wire              clk_i,
  input  wire [2:0]        move_i,
  input  wire signed [7:0] b_0_0_i,
  input  wire signed [7:0] b_0_1_i,
  output wire signed [8:0] b_0_2_o
);
  reg  signed [7:0] b_check_s1_q;

  wire signed [8:0] b_check = {b_check_s1_q[7], b_check_s1_q} + {b_0_1_i[7], b_0_1_i};

  always @(posedge clk_i) begin
    if (move_i[1]) begin
      b_check_s1_q <= b_0_0_i;
    end
  end

  assign b_0_2_o = b_check;

  // Bits that are left unread on purpose.
  wire unused = &{1'b0, move_i[2], move_i[0]};
endmodule

`default_nettype wire
